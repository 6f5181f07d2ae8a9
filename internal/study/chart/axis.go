package chart

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// setUp styles an axis once the data have set its range. A linear one may be
// made to include zero, so that a flat curve looks flat.
func setUp(a *plot.Axis, log, fromZero bool) {
	a.Tick.Label.Font = sans(10)
	if a.Min > a.Max { // no data
		a.Min, a.Max = 1, 1
	}
	if log {
		room := max(math.Pow(a.Max/a.Min, 0.03), 2*a.Min/a.Max)
		a.Min, a.Max, a.Scale, a.Tick.Marker = a.Min/room, a.Max*room, plot.LogScale{}, plot.TickerFunc(logTicks)
		return
	}
	if fromZero {
		a.Min = min(a.Min, 0)
	}
	if a.Min == a.Max {
		a.Max++
	}
	a.Max, a.Tick.Marker = a.Max+(a.Max-a.Min)*0.04, plot.TickerFunc(linearTicks)
}

func setCategories(a *plot.Axis, names []string) {
	var ticks plot.ConstantTicks
	for i, name := range names {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: name})
	}
	a.Min, a.Max, a.Tick.Marker = -0.5, float64(len(names))-0.5, ticks
}

func label(v float64) string {
	if 1e7 <= v && v < 1e11 { // counts of actions, which would change notation half-way up
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'g', 7, 64)
}

// logTicks labels 1, 2 and 5 in each decade, or only 1 if there are many. The
// library's label only decades, which leaves a short axis bare.
func logTicks(low, high float64) (ticks []plot.Tick) {
	if high/low < 5 { // so short that it is nearly linear
		return linearTicks(low, high)
	}
	for power := math.Floor(math.Log10(low)); power <= math.Log10(high); power++ {
		for digit := 1.0; digit < 10; digit++ {
			t := plot.Tick{Value: digit * math.Pow(10, power)}
			if digit == 1 || high/low < 2000 && (digit == 2 || digit == 5) {
				t.Label = label(t.Value)
			}
			if low <= t.Value && t.Value <= high {
				ticks = append(ticks, t)
			}
		}
	}
	return ticks
}

// linearTicks labels about six round values, where the library's label three.
func linearTicks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/8)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 8 {
			step *= factor
		}
	}
	for i := range 9 {
		if v := (math.Ceil(low/step) + float64(i)) * step; v <= high {
			ticks = append(ticks, plot.Tick{Value: v, Label: label(v)})
		}
	}
	return ticks
}
