package stats

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestMean(t *testing.T) {
	e := Mean([]float64{1, 2, 3, 4, 5})
	assert.InDelta(t, 3, e.Value, 1e-12)
	assert.InDelta(t, 3+4.604*math.Sqrt(2.5/5), e.High, 1e-3, "Student's t for 99% and 4 degrees of freedom")
	assert.True(t, math.IsNaN(Mean([]float64{7}).Low), "one value has no interval")
	assert.True(t, math.IsNaN(Mean(nil).Value))
}

func TestNoIntervalHasZeroWidth(t *testing.T) {
	for _, alike := range [][]float64{{7, 7}, {0, 0, 0}, {0.1, 0.1, 0.1}, {0.3, 0.1 + 0.2, math.Nextafter(0.3, 1)}} {
		assert.True(t, math.IsNaN(Mean(alike).Low), alike)
	}
	assert.True(t, Mean([]float64{1e-20, 2e-20}).HasInterval(), "small values can still differ")
	assert.True(t, Share(0, 1e6).HasInterval())
	assert.True(t, Share(1e6, 1e6).HasInterval())
	for _, samples := range [][]Sample{
		{{[]float64{4, 4}, []float64{5, 5}}, {[]float64{8, 8}, []float64{7, 7}}},
		{{[]float64{3, 4, 7}, []float64{9, 12, 21}}, {[]float64{11, 13, 19}, []float64{33, 39, 57}}}, // y is 3x in every run
	} {
		fit, ok := PowerLaw(samples)
		require.True(t, ok)
		assert.True(t, math.IsNaN(fit.Exponent.Low), fit.Exponent)
	}
	assert.Equal(t, 2, Estimate{1, 0.9, 1.1}.Decimals(2))
	assert.Equal(t, 4, Estimate{1, 0.9998, 1.0002}.Decimals(2))
	assert.Equal(t, 2, Mean([]float64{7, 7}).Decimals(2))
}

func TestQuantileLeavesItsInputAlone(t *testing.T) {
	values := []float64{5, 1, 4, 2, 3}
	assert.Equal(t, []float64{1, 3, 5}, []float64{Quantile(0, values), Quantile(0.5, values), Quantile(1, values)})
	assert.Equal(t, []float64{5, 1, 4, 2, 3}, values)
	assert.True(t, math.IsNaN(Quantile(0.5, nil)))
}

func TestShare(t *testing.T) {
	// With no hit, the upper limit p solves (1-p)^n = 0.005.
	assert.InDelta(t, 1-math.Pow(0.005, 1.0/100), Share(0, 100).High, 1e-9)
	assert.InDelta(t, math.Pow(0.005, 1.0/100), Share(100, 100).Low, 1e-9)
	e := Share(50, 100)
	assert.InDelta(t, 0.369, e.Low, 1e-3)
	assert.InDelta(t, 0.631, e.High, 1e-3)
}

func TestPowerLawIntervalCoversTheExponent(t *testing.T) {
	rng, misses := rand.New(rand.NewPCG(1, 2)), 0
	const trials = 3000
	for range trials {
		var samples []Sample
		for size := 10.0; size < 200; size *= 2 {
			var s Sample
			for range 12 {
				x := size * (0.8 + 0.4*rng.Float64())
				s.X, s.Y = append(s.X, x), append(s.Y, 3*math.Pow(x, 1.5)*(1+0.2*rng.NormFloat64()))
			}
			samples = append(samples, s)
		}
		fit, ok := PowerLaw(samples)
		require.True(t, ok)
		if fit.Exponent.Low > 1.5 || fit.Exponent.High < 1.5 {
			misses++
		}
	}
	assert.InDelta(t, trials*(1-Confidence), misses, 18)
}

func TestPowerLawOnExactAndMissingData(t *testing.T) {
	at := func(x, y float64) Sample { return Sample{[]float64{x, x}, []float64{y, y}} }
	fit, ok := PowerLaw([]Sample{at(4, 48), {}, at(8, 0), at(16, 768)})
	require.True(t, ok)
	assert.InDelta(t, 2, fit.Exponent.Value, 1e-9)
	assert.InDelta(t, 3, fit.Factor, 1e-9)
	assert.InDelta(t, 0.5, fit.LogFactor, 1e-9, "log x doubles while x grows fourfold")
	for _, samples := range [][]Sample{nil, {at(4, 1)}, {at(4, 1), at(4, 2)}} {
		_, ok = PowerLaw(samples)
		assert.False(t, ok)
	}
}
