package viewer

import (
	"encoding/json"
	"math"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
)

// reading is the value of a metric.
type reading float64

// MarshalJSON gives null for the numbers that JSON lacks.
func (r reading) MarshalJSON() ([]byte, error) {
	if v := float64(r); !math.IsNaN(v) && !math.IsInf(v, 0) {
		return json.Marshal(v)
	}
	return []byte("null"), nil
}

// measure calls the algorithm's metrics. A chart decides nothing, so a panic is only a warning.
func measure(w *model.World) (readings []reading) {
	watch := w.Program.Watch
	for _, m := range w.Program.Metrics {
		function, value := `the metric "`+m.Name+`"`, math.NaN()
		if panicked := watch.Do(function, func() { value = m.Measure(w, action.Offsets{}) }); panicked != nil {
			watch.Warn(function+panicked.Site, panicked.Error()+"; its chart has a gap there")
		}
		readings = append(readings, reading(value))
	}
	return readings
}

// inOrder returns the values of a result as measure would have.
func inOrder(p *action.Program, values map[string]float64) (readings []reading) {
	for _, m := range p.Metrics {
		value, known := values[m.Name]
		if !known {
			value = math.NaN()
		}
		readings = append(readings, reading(value))
	}
	return readings
}
