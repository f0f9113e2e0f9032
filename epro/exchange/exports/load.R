# Loads the tables beside this script into `epro`, a list of data frames with variable and value labels.
#
#   source("load.R")
#   str(epro)
#
# It needs only base R. With haven installed, haven::as_factor() turns codes into their labels.
# An answer of "does not apply" is NA, so that it stays out of averages. With haven, a numeric one keeps its label.

epro <- local({
  sourced <- Filter(is.character, lapply(sys.frames(), function(frame) frame$ofile))
  run <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
  places <- c(dirname(as.character(c(rev(unlist(sourced)), run))), ".")
  folder <- places[file.exists(file.path(places, paste0("codebook", ".csv")))][1]
  if (is.na(folder)) stop("Run this script from the folder that holds the tables.")

  # Everything is read as text first, so that codes such as 001017 or NA stay as they are.
  read <- function(name) {
    table <- utils::read.csv(
      file.path(folder, paste0(name, ".csv")),
      colClasses = "character", na.strings = character(), check.names = FALSE, encoding = "UTF-8"
    )
    unguarded <- function(text) sub("^'('*\\s*[-=+@])", "\\1", text, perl = TRUE)
    table[] <- lapply(table, unguarded)
    names(table) <- unguarded(names(table))
    table
  }

  convert <- function(text, type) {
    text[text == ""] <- NA
    switch(type,
      integer = ,
      number = as.numeric(text),
      date = as.Date(text, format = "%Y-%m-%d"),
      time = as.POSIXct(text, format = "%Y-%m-%dT%H:%M:%SZ", tz = "UTC"),
      # By the participant's clock. UTC only keeps R from shifting it.
      local_time = as.POSIXct(text, format = "%Y-%m-%d %H:%M", tz = "UTC"),
      time_of_day = as.difftime(60 * as.numeric(substr(text, 1, 2)) + as.numeric(substr(text, 4, 5)), units = "mins"),
      text
    )
  }

  variables <- read("codebook")
  values <- read("value_labels")
  has_haven <- requireNamespace("haven", quietly = TRUE)

  # `rule` is "1" if a code means "does not apply", or "v1: 1 / v2: 0" where the versions differ.
  applies_not <- function(rule, table) {
    if (rule == "1") return(TRUE)
    version <- table[[utils::tail(grep("^(epro_)*version$", names(table)), 1)]]
    paste0("v", version, ": 1") %in% strsplit(rule, " / ", fixed = TRUE)[[1]]
  }

  sapply(unique(variables$table), simplify = FALSE, function(name) {
    table <- stored <- read(name)
    for (row in which(variables$table == name)) {
      variable <- variables$variable[row]
      column <- convert(table[[variable]], variables$type[row])
      known <- values[values$table == name & values$variable == variable, ]
      if (nrow(known) > 0) {
        labels <- stats::setNames(convert(known$value, variables$type[row]), known$label)
        missing <- which(known$missing != "0")
        for (turn in seq_along(missing)) {
          place <- missing[turn]
          tagged <- has_haven && is.numeric(column) && turn <= 22
          absent <- if (tagged) haven::tagged_na(letters[4 + turn]) else NA
          column[stored[[variable]] == known$value[place] & applies_not(known$missing[place], stored)] <- absent
          if (tagged && known$missing[place] == "1") labels[place] <- absent
          if (tagged && known$missing[place] != "1") labels <- c(labels, stats::setNames(absent, "Does not apply"))
        }
        column <- if (has_haven) haven::labelled(column, labels) else structure(column, labels = labels)
      }
      attr(column, "label") <- variables$label[row]
      table[[variable]] <- column
    }
    table
  })
})
