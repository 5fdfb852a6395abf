package kinds

// Band is the frequencies from LowHz up to, but not including, HighHz.
type Band struct {
	Name   string  `json:"name"`
	LowHz  float64 `json:"low_hz"`
	HighHz float64 `json:"high_hz"`
}

// The usual bands of rodent EEG.
var (
	Delta = Band{"delta", 1, 4}
	Theta = Band{"theta", 5, 9}
	Sigma = Band{"sigma", 10, 16}
	Beta  = Band{"beta", 16, 30}
	Gamma = Band{"gamma", 30, 48}

	Bands = []Band{Delta, Theta, Sigma, Beta, Gamma}
)
