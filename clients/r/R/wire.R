# One request to the program, and its answer.

wire_version <- "eegdb-wire-1"

fail <- function(...) stop(errorCondition(paste0(...), class = "eegdb_error"))

# Text in the C locale has no known encoding. If it is valid UTF-8, it is taken for that.
as_utf8 <- function(text) {
  keep <- Encoding(text) == "unknown" & validUTF8(text) & !isTRUE(l10n_info()$`Latin-1`)
  text[!keep] <- enc2utf8(text[!keep])
  Encoding(text) <- "UTF-8"
  text
}

item_fields <- function(x) {
  if (is.null(x) || is.na(x)) return(c("null", ""))
  if (inherits(x, "POSIXt")) return(c("timestamp", format(x + 5e-7, "%Y-%m-%d %H:%M:%OS6")))
  if (inherits(x, "Date")) return(c("timestamp", format(x, "%Y-%m-%d 00:00:00")))
  if (inherits(x, "difftime")) x <- as.numeric(x, units = "secs")
  if (is.factor(x) || is.character(x)) return(c("text", as.character(x)))
  if (is.logical(x)) return(c("boolean", as.character(x)))
  if (inherits(x, "integer64")) return(c("integer", as.character(x)))
  if (!is.numeric(x)) fail("eegdb takes text, numbers, times and vectors of them, not a ", class(x)[1])
  if (abs(x) < 2^53 && x == round(x)) c("integer", sprintf("%.0f", x)) else c("double", sprintf("%.17g", x))
}

value_fields <- function(x) {
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  if (is.null(x) || length(x) == 1 && !is.list(x)) return(item_fields(x))
  c("list", length(x), unlist(lapply(seq_along(x), function(i) item_fields(x[[i]]))))
}

# Runs the program, passes its messages on, and returns what read makes of the rest.
ask <- function(study, verb, text, values, read) {
  if (!inherits(study, "eegdb_study")) fail("the first argument must come from eegdb_open()")
  if (!is.character(text) || length(text) != 1 || is.na(text)) fail("the SQL or the name must be one string")
  named <- lapply(seq_along(values), function(i) c(names(values)[i], value_fields(values[[i]])))
  files <- tempfile(c("request", "answer", "error"))
  on.exit(unlink(files))
  fields <- as_utf8(unname(c(wire_version, study$folder, verb, text, unlist(named))))
  writeBin(fields, files[1], useBytes = TRUE)
  if (system2(study$program, "client", stdin = files[1], stdout = files[2], stderr = files[3]) != 0) {
    fail(sub("^eegdb: ", "", paste(readLines(files[3], encoding = "UTF-8"), collapse = "\n")))
  }
  answer <- file(files[2], "rb")
  on.exit(close(answer), add = TRUE, after = FALSE)
  if (!identical(read_text(answer, 1), wire_version)) {
    fail(study$program, " is not the eegdb that this package belongs to; install both from one release")
  }
  for (said in read_texts(answer)) {
    if (startsWith(said, "warning: ")) warning(warningCondition(substring(said, 10), class = "eegdb_caveat")) else message(said)
  }
  read(answer)
}

read_integers <- function(answer, n) readBin(answer, "integer", n, size = 4, endian = "little")
read_doubles <- function(answer, n) readBin(answer, "double", n, size = 8, endian = "little")
read_file <- function(answer) readBin(answer, "raw", read_integers(answer, 1))

read_text <- function(answer, n) {
  text <- readBin(answer, "character", n)
  Encoding(text) <- "UTF-8"
  text
}

# readBin breaks strings of over 10,000 bytes when it reads a file, but not when it reads a raw vector.
read_texts <- function(answer) {
  n <- read_integers(answer, 1)
  read_text(readBin(answer, "raw", read_doubles(answer, 1)), n)
}

read_frame <- function(answer) {
  rows <- read_integers(answer, 1)
  labels <- read_texts(answer)
  columns <- lapply(labels, function(label) read_column(answer, rows, label))
  structure(columns, names = labels, row.names = .set_row_names(rows), class = "data.frame")
}

read_column <- function(answer, rows, label) {
  switch(read_text(answer, 1),
    text = ,
    digits = read_texts(answer)[read_integers(answer, rows)],
    boolean = as.logical(read_integers(answer, rows)),
    double = read_doubles(answer, rows),
    whole = as_whole(read_doubles(answer, rows), label),
    # Times are the lab's wall clock, which any other zone would shift.
    timestamp = .POSIXct(read_doubles(answer, rows) / 1e6, tz = "UTC"),
    date = .Date(read_doubles(answer, rows) / 864e8),
    doubles = lapply(read_integers(answer, rows), function(n) if (!is.na(n)) read_doubles(answer, n))
  )
}

# An id is text, so that R neither prints nor writes it rounded.
as_whole <- function(values, label) {
  if (label == "run_id") {
    ids <- unique(values)
    return(ifelse(is.na(ids), NA_character_, sprintf("%.0f", ids))[match(values, ids)])
  }
  if (all(abs(values) <= .Machine$integer.max, na.rm = TRUE)) as.integer(values) else values
}
