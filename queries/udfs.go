package queries

// udfs lists the scalar functions of every session.
var udfs = []udf{
	// Tests between groups.

	// Laminar phases and wave trains.
	function("power_law", powerLaw, powerLawAs, powerLawFrom),
	function("laminar_law", laminarLaw),
	function("laminar_resolution", laminarResolution),
}
