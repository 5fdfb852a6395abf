library(eegdb)

missing <- tryCatch(eegdb_open(tempdir()), eegdb_error = conditionMessage)
stopifnot(grepl("there is no warehouse", missing))

# The rest needs the warehouse that e2e/clients_test.go makes, and the values that it expects.
if (nzchar(Sys.getenv("EEGDB_EXPECTED"))) {
  want <- dget(Sys.getenv("EEGDB_EXPECTED"))
  study <- eegdb_open(want$warehouse)
  extract <- pipe(paste("eegdb -w", shQuote(study$folder), "extract --only swds --as beside_r 2>&1"), "r")

  compared <- study$query("compare", metric = "swds_per_hour", by = "diet", min_animals = 2, test = "welch", channel = NULL)
  values <- eegdb_query(study, "animal_values", by = "diet")
  stopifnot(abs(compared$p_value - want$p) < 1e-15, abs(t.test(value ~ diet, values)$p.value - want$p) < 1e-9)

  samples <- study$samples(want$recording, "FrL", 1, 11)
  stopifnot(isTRUE(all.equal(sum(samples$value), want$sum)), samples$time_s[1] == 1)

  odd <- c("NA", "", "007", "+/-", "it's \"x\"; $(ls) \\", "\u00b5\n\u043a", strrep("long", 5000), NA)
  stopifnot(identical(study$sql("select unnest($1::varchar[]) as text", odd)$text, odd))
  when <- as.POSIXct("2024-03-31 02:30:00.375", tz = "UTC")
  typed <- study$sql("select * from (values (9007199254740993, $n, true, $when::timestamp, 'nan'::double, [1.5::double, null]),
    (null, null, null, null, null, null)) t(id, n, yes, moment, x, list)", n = 5, when = when)
  stopifnot(
    identical(typed$id, c("9007199254740993", NA)), identical(typed$n, c(5L, NA)), identical(typed$yes, c(TRUE, NA)),
    inherits(typed$moment, "POSIXct"), identical(as.numeric(typed$moment), c(as.numeric(when), NA)), identical(is.nan(typed$x), c(TRUE, FALSE)), identical(typed$list, list(c(1.5, NA), NULL))
  )
  swds <- study$table("swds")
  stopifnot(is.character(swds$run_id), nrow(study$sql("from runs where run_id = ?", swds$run_id[1])) == 1, nrow(study$sql("from swds limit 0")) == 0)

  caveat <- NULL
  withCallingHandlers(study$query("swd_stats", zero = "diet"), eegdb_caveat = function(w) caveat <<- conditionMessage(w))
  failure <- tryCatch(study$query("swd_stats", by = "colour"), eegdb_error = conditionMessage)
  stopifnot(grepl("time zero", caveat), grepl("choose from", failure))

  figure <- study$plot("animal_values", by = "diet")
  grDevices::pdf(shown <- tempfile())
  print(figure)
  grDevices::dev.off()
  stopifnot(file.size(shown) > 10000, rawToChar(readBin(eegdb_save(figure, tempfile(fileext = ".pdf")), "raw", 4)) == "%PDF")

  took <- system.time(many <- study$sql("select i, i / 7 as x, 'rat' || i % 50 as name, i::varchar as own, i % 2 = 0 from range(1000000) t(i)"))
  stopifnot(sum(as.numeric(many$i)) == 499999500000, many$own[1e6] == "999999")
  cat(sprintf("a million rows took %.1f s\n", took[["elapsed"]]))
  readLines(extract)
  stopifnot(close(extract) == 0, nrow(study$sql("from runs where variant = 'beside_r'")) > 0)
}
