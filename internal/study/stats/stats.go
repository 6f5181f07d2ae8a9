// Package stats estimates, with confidence intervals, what sweeps and the report
// rest on: means, shares, and exponents of growth.
package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Confidence is the level of every interval. They are two-sided.
const Confidence = 0.99

const tail = (1 - Confidence) / 2

// Estimate is a value with its confidence interval. What the data cannot give is
// NaN, so that no comparison with it holds.
type Estimate struct{ Value, Low, High float64 }

// HasInterval reports whether the data give an interval.
func (e Estimate) HasInterval() bool { return e.Low < e.High }

// Decimals returns how many decimals it takes, from least up, to print the ends
// of the interval apart.
func (e Estimate) Decimals(least int) int {
	decimals := least
	for e.HasInterval() && e.High-e.Low < math.Pow10(-decimals) {
		decimals++
	}
	return decimals
}

// around gives no interval without spread. Runs that happen to be all alike do
// not show that the next would be, which an interval of no width would claim.
func around(value, variance, freedom float64) Estimate {
	if !(variance > 0 && freedom > 0) {
		return Estimate{value, math.NaN(), math.NaN()}
	}
	margin := distuv.StudentsT{Sigma: math.Sqrt(variance), Nu: freedom}.Quantile(1 - tail)
	return Estimate{value, value - margin, value + margin}
}

// varianceOf is the variance of values that were computed from numbers of about
// the given size. It is 0 if they differ only as rounding makes them.
func varianceOf(values []float64, size float64) float64 {
	v := stat.Variance(values, nil)
	if math.Sqrt(v) < 1e-12*math.Abs(size) {
		return 0
	}
	return v
}

// Mean returns the mean with Student's interval.
func Mean(values []float64) Estimate {
	n, mean := float64(len(values)), stat.Mean(values, nil)
	return around(mean, varianceOf(values, mean)/n, n-1)
}

// Quantile returns the least value that the share p of the values do not exceed.
func Quantile(p float64, values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return stat.Quantile(p, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
}

// Share returns hits/trials with the exact interval of Clopper and Pearson.
func Share(hits, trials int) Estimate {
	k, n := float64(hits), float64(trials)
	e := Estimate{k / n, 0, 1}
	if hits > 0 {
		e.Low = distuv.Beta{Alpha: k, Beta: n - k + 1}.Quantile(tail)
	}
	if hits < trials {
		e.High = distuv.Beta{Alpha: k + 1, Beta: n - k}.Quantile(1 - tail)
	}
	return e
}

// Sample is the independent runs of one size: X[i] and Y[i] belong to run i.
type Sample struct{ X, Y []float64 }

// Fit is the power law y = Factor · x^Exponent.
type Fit struct {
	Factor   float64
	Exponent Estimate
	// LogFactor is what a factor of log x adds to an exponent fitted on these sizes.
	LogFactor float64
}

// PowerLaw fits a line by least squares to the logarithms of the samples' means.
// The interval covers the runs' scatter (by the delta method, with Welch's
// degrees of freedom), and not any bend in the curve. Samples without a positive
// mean are left out; ok is false unless two different sizes remain.
func PowerLaw(samples []Sample) (fit Fit, ok bool) {
	var used []Sample
	var logX, logY, logLogX []float64
	for _, s := range samples {
		if x, y := stat.Mean(s.X, nil), stat.Mean(s.Y, nil); x > 0 && y > 0 {
			used, logX, logY = append(used, s), append(logX, math.Log(x)), append(logY, math.Log(y))
			logLogX = append(logLogX, math.Log(math.Log(x)))
		}
	}
	if len(used) < 2 || slices.Min(logX) == slices.Max(logX) {
		return fit, false
	}
	intercept, slope := stat.LinearRegression(logX, logY, nil, false)
	centre, spread := stat.MeanVariance(logX, nil)
	var variance, squares float64
	for i, s := range used {
		meanX, meanY, n := math.Exp(logX[i]), math.Exp(logY[i]), float64(len(s.X))
		residuals := make([]float64, len(s.X))
		for j := range residuals {
			residuals[j] = s.Y[j]/meanY - slope*s.X[j]/meanX
		}
		weight := (logX[i] - centre) / (spread * float64(len(used)-1))
		part := weight * weight * varianceOf(residuals, 1) / n
		variance, squares = variance+part, squares+part*part/(n-1)
	}
	_, fit.LogFactor = stat.LinearRegression(logX, logLogX, nil, false)
	fit.Factor, fit.Exponent = math.Exp(intercept), around(slope, variance, variance*variance/squares)
	return fit, true
}
