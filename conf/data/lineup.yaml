# Gene expression in two tissues of mice, with five published mix-ups. Downloaded.
module: lineup
