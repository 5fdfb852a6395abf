// Package sqlsignal gives SQL the signals: table functions over a warehouse's Parquet files.
package sqlsignal

import (
	"github.com/eegdb/eegdb/warehouse"
)

// functions lists what registers each table function.
var functions = []func(*warehouse.Reader) error{
	registerSamples, registerEvidence, registerWelch,
	scalogram.register, skeleton.register, empiricalModes.register,
}

// Register adds the table functions to a session.
func Register(reader *warehouse.Reader) error {
	for _, register := range functions {
		if err := register(reader); err != nil {
			return err
		}
	}
	return nil
}
