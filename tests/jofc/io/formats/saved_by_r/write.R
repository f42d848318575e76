# Writes the files beside it from made-up points: Rscript write.R
library(Matrix)
points <- cbind(x = c(0, 3, 0, 6, 3), y = c(0, 4, 8, 0, 0))
rownames(points) <- c("007", "a-b", "NA", 'Zürich "Nord"', "1e5")
d <- dist(points, "manhattan")
m <- as.matrix(d)
gap <- m
storage.mode(gap) <- "integer"
gap[1, 2] <- gap[2, 1] <- NA

write.csv(m, "write_csv.csv")
write.csv2(m / 2, "write_csv2_halved.csv")
write.table(m, "write_table.txt")
write.table(m, "write_table_tabs.txt", sep = "\t", quote = FALSE)
write.csv(data.frame(m), "mangled.csv")
write.csv(as.data.frame(as.table(m)), "melted.csv")
saveRDS(d, "dist.rds")

judges <- list(first = d, second = m)
stack <- array(c(m, m), c(5, 5, 2), c(dimnames(m), list(c("early", "late"))))
frame <- data.frame(m)
sparse <- Matrix(m, sparse = TRUE)
features <- data.frame(name = rownames(points), points, row.names = NULL)
note <- "not a view"
save(judges, stack, frame, sparse, gap, features, note, file = "workspace.RData")
