eegdb_open <- function(folder = Sys.getenv("EEGDB_WAREHOUSE", "warehouse"), program = Sys.getenv("EEGDB_PROGRAM")) {
  if (!file.exists(file.path(folder, "warehouse.duckdb"))) {
    fail("there is no warehouse in ", folder, "; `eegdb run RECORDINGS` makes one")
  }
  found <- Sys.which(path.expand(if (nzchar(program)) program else c("eegdb", "~/go/bin/eegdb")))
  if (!any(nzchar(found))) fail("the program eegdb was not found; run `go install ./cmd/eegdb`, or give program =")
  study <- list(folder = normalizePath(folder), program = normalizePath(found[nzchar(found)][[1]]))
  class(study) <- "eegdb_study"
  bound <- study
  study$sql <- function(...) eegdb_sql(bound, ...)
  study$query <- function(...) eegdb_query(bound, ...)
  study$table <- function(...) eegdb_table(bound, ...)
  study$samples <- function(...) eegdb_samples(bound, ...)
  study$plot <- function(...) eegdb_plot(bound, ...)
  study
}

print.eegdb_study <- function(x, ...) {
  cat("The eegdb warehouse in ", x$folder, "\n", sep = "")
  invisible(x)
}

# The first arguments begin with a dot, so that R cannot take a parameter such as n = 5 for one of them.
eegdb_sql <- function(.study, .text, ...) {
  values <- list(...)
  labels <- if (is.null(names(values))) character(length(values)) else names(values)
  labels[labels == ""] <- seq_len(sum(labels == ""))
  names(values) <- labels
  ask(.study, "sql", .text, values, read_frame)
}

given <- function(...) {
  params <- list(...)
  if (sum(nzchar(names(params))) < length(params)) fail("name each parameter, as in by = \"strain\"")
  Filter(Negate(is.null), params)
}

eegdb_query <- function(.study, .name, ...) ask(.study, "query", .name, given(...), read_frame)

eegdb_table <- function(.study, .name) eegdb_sql(.study, "from query_table($1)", .name)

eegdb_samples <- function(.study, recording, channel = NULL, from_s = NULL, to_s = NULL) {
  ask(.study, "samples", recording, list(channel = channel, from_s = from_s, to_s = to_s), read_frame)
}
