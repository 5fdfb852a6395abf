package queries

// udfs lists the scalar functions of every session.
var udfs = []udf{
	// Tests between groups.

	// Laminar phases and wave trains.
}
