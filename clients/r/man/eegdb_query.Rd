\name{eegdb_query}
\alias{eegdb_query}
\alias{eegdb_sql}
\alias{eegdb_table}
\alias{eegdb_samples}
\title{Get a data frame from a warehouse}
\description{
  \code{eegdb_query} answers a canned question; the command \code{eegdb query} lists them. \code{eegdb_sql} runs your own SQL
  and returns its last result. \code{eegdb_table} returns a whole table or view, and \code{eegdb_samples} a stretch of signal.
}
\usage{
eegdb_query(.study, .name, ...)
eegdb_sql(.study, .text, ...)
eegdb_table(.study, .name)
eegdb_samples(.study, recording, channel = NULL, from_s = NULL, to_s = NULL)
}
\arguments{
  \item{.study}{What \code{\link{eegdb_open}} returned.}
  \item{.name}{The name of the query or the table.}
  \item{.text}{The SQL.}
  \item{...}{A query's parameters. For SQL, the values of \code{?} or \code{$1}, or with a name those of \code{$name}.
    A vector is a list in SQL; write \code{list(x)} for a list of one.}
  \item{recording}{The name of a recording.}
  \item{channel}{A channel, or a difference such as \code{"Fr-Cb"}. It is the primary one unless given.}
  \item{from_s, to_s}{The stretch, in seconds from the first sample.}
}
\details{
  An answer that may mislead comes with a warning of the class \code{eegdb_caveat}. A failure is an error of the class
  \code{eegdb_error}.

  NULL is \code{NA}, and text stays text. Times show the lab's clock and have the zone UTC. The column \code{run_id}, and whole
  numbers that a double cannot hold, are text. A list of numbers is a list column, and any other list or struct is JSON.
}
\value{A data frame. That of \code{eegdb_samples} has \code{time_s} and \code{value}, in microvolts for a voltage.}
\examples{
\dontrun{
study <- eegdb_open("eegdb-demo/warehouse")
eegdb_query(study, "compare", metric = "spindle_hz", by = "strain")
eegdb_sql(study, "from swds where recording = $name", name = "wag1_9m")
plot(eegdb_samples(study, "wag1_9m", from_s = 60, to_s = 70), type = "l")
}
}
