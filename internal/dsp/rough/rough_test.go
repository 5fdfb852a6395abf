package rough

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func TestAgainstTheLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100_000 {
		x, turn := math.Exp(50*random.NormFloat64()), math.Pi*(random.Float64()-0.5)
		z := cmplx.Rect(x, 2*turn)
		if got := Exp(math.Log(x)); math.Abs(got/x-1) > 1e-8 {
			t.Fatalf("Exp(log %g) = %g", x, got)
		}
		if math.Abs(Log(x)-math.Log(x)) > 1e-8 || cmplx.Abs(Unit(turn)-cmplx.Rect(1, turn)) > 1e-7 || math.Abs(Angle(z)-2*turn) > 1e-6 {
			t.Fatalf("Log(%g) = %g, Unit(%g) = %g, Angle(%g) = %g", x, Log(x), turn, Unit(turn), z, Angle(z))
		}
	}
	if !math.IsInf(Log(0), -1) || !math.IsNaN(Log(-1)) || !math.IsNaN(Log(math.NaN())) || !math.IsInf(Log(math.Inf(1)), 1) {
		t.Error("the logarithm's special values are wrong")
	}
}
