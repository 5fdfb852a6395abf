eegdb_plot <- function(.study, .name, ...) {
  ask(.study, "plot", paste(.name, "pixels"), given(...), function(answer) {
    figure <- list(svg = read_file(answer), pdf = read_file(answer), png = read_file(answer))
    size <- read_integers(answer, 2)
    figure$pixels <- structure(read_integers(answer, prod(size)), dim = rev(size), class = "nativeRaster", channels = 4L)
    structure(figure, class = "eegdb_figure")
  })
}

plot.eegdb_figure <- function(x, ...) {
  before <- graphics::par(mar = c(0, 0, 0, 0))
  on.exit(graphics::par(before))
  size <- dim(x$pixels)
  graphics::plot.new()
  graphics::plot.window(c(0, size[2]), c(0, size[1]), asp = 1, xaxs = "i", yaxs = "i")
  graphics::rasterImage(x$pixels, 0, 0, size[2], size[1])
  invisible(x)
}

print.eegdb_figure <- function(x, ...) plot.eegdb_figure(x)

eegdb_save <- function(figure, path) {
  ending <- tolower(tools::file_ext(path))
  if (!ending %in% c("svg", "pdf", "png")) fail(path, " must end in .svg, .pdf or .png")
  writeBin(figure[[ending]], path)
  invisible(path)
}
