package report

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"

	"github.com/amoebot-emu/amoebot/internal/study/chart"
	"github.com/amoebot-emu/amoebot/internal/study/stats"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	pageStyle string
)

// WriteHTML writes the report as one page, which needs no other file but links to Files.
func (r *Report) WriteHTML(w io.Writer) error {
	page, err := template.New("page").Funcs(template.FuncMap{
		"style":      func() template.CSS { return template.CSS(pageStyle) },
		"confidence": func() float64 { return 100 * stats.Confidence },
		"image": func(c chart.Chart) (template.URL, error) {
			var svg bytes.Buffer
			err := c.Write(&svg, "svg")
			return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg.Bytes())), err
		},
	}).Parse(pageSource)
	if err != nil {
		return err
	}
	return page.Execute(w, r)
}
