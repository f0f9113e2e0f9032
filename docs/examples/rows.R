# Fetches a study's TSQM rows as a data frame, and prints the mean of a score by arm.
library(httr)

fetch <- function(path, ...) {
  pages <- list()
  cursor <- NULL
  repeat {
    reply <- GET(paste0(Sys.getenv("EPRO_API"), path), query = list(..., limit = 500, cursor = cursor),
                 add_headers(Authorization = paste("Bearer", Sys.getenv("EPRO_TOKEN"))))
    text <- content(reply, "text", encoding = "UTF-8")
    if (http_error(reply)) stop(text)
    page <- jsonlite::fromJSON(text)
    if (length(page$warnings)) warning(paste0(page$warnings$field, ": ", page$warnings$message, "\n"))
    if (length(page$items)) pages <- c(pages, list(page$items))
    cursor <- page$next_cursor
    if (is.null(cursor)) return(jsonlite::rbind_pages(pages))
  }
}

rows <- fetch("/rows", instrument = "tsqm", timepoint = "baseline")
codebook <- fetch("/codebook", instrument = "tsqm")
writeLines(codebook$label[codebook$variable == "effectiveness"])
means <- aggregate(effectiveness ~ arm, rows, function(x) round(mean(x), 1))
write.csv(means, row.names = FALSE, quote = FALSE)
