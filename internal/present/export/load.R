# Loads this eegdb export with the types that dictionary.csv gives.
#
#   source("study/load.R")
#   study <- load_study("study")    # or load_study("study", c("cohort", "swds"))
#   merge(study$swds, study$cohort, by = "recording")

.format <- "csv"
.guarded <- TRUE # text that a spreadsheet would run as a formula has an apostrophe in front

.read_csv <- function(path, columns, types) {
  # run_id stays text: a double cannot hold all its digits.
  numeric <- types %in% c("INTEGER", "BIGINT", "FLOAT", "DOUBLE") & columns != "run_id"
  classes <- ifelse(numeric, ifelse(types == "INTEGER", "integer", "numeric"), "character")
  table <- utils::read.csv(path, colClasses = classes, na.strings = "", check.names = FALSE, encoding = "UTF-8")
  names(table) <- columns
  for (i in which(!numeric)) {
    table[[i]] <- switch(types[i],
      BOOLEAN = table[[i]] == "true",
      TIMESTAMP = as.POSIXct(table[[i]], tz = "UTC", format = "%Y-%m-%d %H:%M:%OS"),
      if (.guarded) sub("^'('*[-=+@\t\r])", "\\1", table[[i]]) else table[[i]]
    )
  }
  table
}

# Times are the lab's wall clock, which R would shift into the local zone.
.as_from_csv <- function(table) {
  table <- as.data.frame(table)
  for (name in names(table)) {
    if (name == "run_id") table[[name]] <- as.character(table[[name]])
    if (inherits(table[[name]], "POSIXct")) attr(table[[name]], "tzone") <- "UTC"
  }
  table
}

# Returns a list of data frames. Parquet and Arrow files need the package arrow.
load_study <- function(folder = ".", tables = NULL) {
  dictionary <- .read_csv(file.path(folder, "dictionary.csv"), c("table", "column", "type", "description", "row_is"), rep("VARCHAR", 5))
  if (is.null(tables)) tables <- unique(dictionary$table)
  sapply(tables, simplify = FALSE, function(name) {
    path <- file.path(folder, paste0(name, ".", .format))
    own <- dictionary[dictionary$table == name, ]
    switch(.format,
      csv = .read_csv(path, own$column, own$type),
      parquet = .as_from_csv(arrow::read_parquet(path)),
      arrow = .as_from_csv(arrow::read_feather(path))
    )
  })
}
