package queries

// sourcesFor returns the sources that secondaryLayers chooses, for a query that reads two things under one source=.
func (r *renderer) sourcesFor(role string, kinds any) ([]string, error) {
	layers, err := r.secondaryLayers(role, asList(kinds))
	if err != nil || len(layers) == 0 {
		return nil, err
	}
	return layers[0].Sources, nil
}
