\name{eegdb_open}
\alias{eegdb_open}
\alias{eegdb}
\title{Open an eegdb warehouse}
\description{
  Finds a warehouse and the program that reads it. Each later call runs that program, so nothing stays open,
  and there is nothing to close.
}
\usage{
eegdb_open(folder = Sys.getenv("EEGDB_WAREHOUSE", "warehouse"),
           program = Sys.getenv("EEGDB_PROGRAM"))
}
\arguments{
  \item{folder}{The warehouse's folder.}
  \item{program}{The path of the program. If it is empty, \code{eegdb} is looked for on the PATH and in \file{~/go/bin}.}
}
\value{
  A study, for \code{\link{eegdb_query}} and the other functions. It also holds them as \code{study$sql()},
  \code{study$query()}, \code{study$table()}, \code{study$samples()} and \code{study$plot()}.
}
\examples{
\dontrun{
study <- eegdb_open("eegdb-demo/warehouse")
study$query("swd_stats", by = c("strain", "age_months"))
}
}
