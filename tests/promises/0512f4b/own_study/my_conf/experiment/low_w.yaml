# @package _global_
method:
  w: 3
