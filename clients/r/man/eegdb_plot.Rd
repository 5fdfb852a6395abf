\name{eegdb_plot}
\alias{eegdb_plot}
\alias{eegdb_save}
\title{Draw one of eegdb's figures}
\description{
  Draws a figure; the command \code{eegdb plot} lists them. Printing it shows it on the graphics device, and so also in
  RStudio, R Markdown and Jupyter. \code{eegdb_save} writes it for a paper.
}
\usage{
eegdb_plot(.study, .name, ...)
eegdb_save(figure, path)
}
\arguments{
  \item{.study}{What \code{\link{eegdb_open}} returned.}
  \item{.name}{The name of the figure.}
  \item{...}{Its parameters.}
  \item{figure}{What \code{eegdb_plot} returned.}
  \item{path}{A file name that ends in \file{.svg}, \file{.pdf} or \file{.png}.}
}
\value{\code{eegdb_plot} returns the figure, and \code{eegdb_save} the path.}
\examples{
\dontrun{
study <- eegdb_open("eegdb-demo/warehouse")
figure <- eegdb_plot(study, "swd_stats", by = c("strain", "age_months"))
figure
eegdb_save(figure, "discharges.pdf")
}
}
