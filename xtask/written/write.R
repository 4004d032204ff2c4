# Reads the data sets that `write.py` has put in the working folder, and saves them as R users do.
# Each file's name begins with that of its data set.
library(posterior)

every_way <- function(x, name, ...) {
  write.csv(x, paste0("out/", name, ".write.csv"), ...)
  write.csv2(x, paste0("out/", name, ".write.csv2"), ...)
  write.table(x, paste0("out/", name, ".write.table"), ...)
  write.table(x, paste0("out/", name, ".write.table unquoted with tabs"), sep = "\t", quote = FALSE, ...)
}
and_without_row_names <- function(x, name) {
  every_way(x, name)
  every_way(x, paste0(name, ".no row names"), row.names = FALSE)
}

for (name in c("links", "weighted", "numbered")) {
  edges <- read.csv(paste0(name, ".csv"))
  and_without_row_names(edges, name)
  every_way(setNames(edges, paste0("V", seq_along(edges))), paste0(name, ".V names"))
}

probabilities <- as.matrix(read.csv("probabilities.csv", row.names = 1, check.names = FALSE))
every_way(probabilities, "probabilities")
every_way(data.frame(probabilities), "probabilities.checked names")
and_without_row_names(as.data.frame(as.table(probabilities)), "probabilities.long")

weather <- read.csv("sequence.csv")$weather
counts <- table(head(weather, -1), tail(weather, -1))
write.csv(counts, "out/counts.table")
write.csv(addmargins(counts), "out/counts.addmargins")
and_without_row_names(as.data.frame(counts), "counts.long")
every_way(data.frame(weather), "sequence")

long <- read.csv("draws.csv", check.names = FALSE)
draws <- as_draws_df(setNames(transform(long, chain = chain + 1, draw = draw + 1), c(".chain", ".iteration", "mu", "theta[1]", "theta[2]")))
and_without_row_names(as.data.frame(draws), "draws.posterior")
write.csv(unclass(as_draws_array(draws)), "out/draws.posterior array")
write.csv(as.data.frame.table(unclass(as_draws_array(draws))), "out/draws.as.data.frame.table", row.names = FALSE)
every_way(matrix(long$mu, ncol = 2, dimnames = list(NULL, c("chain 1", "chain 2"))), "mu.matrix")

cities <- read.csv("cities.csv")
and_without_row_names(cities, "cities")
every_way(as.matrix(dist(data.frame(cities[-1], row.names = cities$name))), "cities.dist")
