package files

import (
	"encoding/xml"
	"fmt"
	"io"
	"regexp"
	"strings"
)

// binaryFormats are known by their first bytes, and only to be named.
var binaryFormats = []struct{ magic, name string }{
	{"PK\x03\x04", "a ZIP archive, such as an Excel .xlsx or OpenDocument .ods spreadsheet"},
	{"\xd0\xcf\x11\xe0", "an Excel .xls spreadsheet, or another binary Office file"},
	{"\x1f\x8b", "gzip data"},
	{"BZh", "bzip2 data"},
	{"\xfd7zXZ", "xz data"},
	{"\x28\xb5\x2f\xfd", "Zstandard data"},
	{"7z\xbc\xaf", "a 7-Zip archive"},
	{"PAR1", "a Parquet file"},
	{"ARROW1", "an Arrow or Feather file"},
	{"\x93NUMPY", "a NumPy .npy file"},
	{"\x80\x04\x95", "a Python pickle"},
	{"\x80\x05\x95", "a Python pickle"},
	{"\x89HDF", "an HDF5 file"},
	{"MATLAB ", "a MATLAB .mat file"},
	{"SQLite format", "an SQLite database"},
	{"%PDF-", "a PDF document"},
	{"\x89PNG", "a PNG image"},
	{"\xff\xd8\xff", "a JPEG image"},
}

// nameBinary returns an error that names the format of a file's first bytes, or nil.
func nameBinary(head string) error {
	for _, f := range binaryFormats {
		if strings.HasPrefix(head, f.magic) {
			return fmt.Errorf("this is %s, %w", f.name, errBinary)
		}
	}
	return nil
}

// format is a kind of text that is known by its start.
type format struct {
	name  string
	start *regexp.Regexp
	// parseGraph is nil for a format that is not read.
	parseGraph func(source, *graphBuilder) error
}

const matrixMarket = "Matrix Market"

var textFormats = []format{
	{matrixMarket, regexp.MustCompile(`(?i)^\s*%%?MatrixMarket`), parseMatrixMarket},
	{"DOT", dotStart, parseDOT},
	{"a NetworkX adjacency list", adjacencyList, nil},
	{"GML", regexp.MustCompile(`(?m)^\s*graph\s*\[`), nil},
	{"Pajek", regexp.MustCompile(`(?im)^\*(vertices|network)\b`), nil},
	{"DIMACS", regexp.MustCompile(`(?m)^p\s+[a-z]+\s+\d+\s+\d+`), nil},
	{"graph6 or sparse6", regexp.MustCompile(`^>>(graph|sparse|digraph)6<<`), nil},
	{"LEDA", regexp.MustCompile(`(?m)^LEDA\.GRAPH`), nil},
	{"UCINET DL", regexp.MustCompile(`(?i)^\s*dl[\s,]+n\s*=`), nil},
	{"Tulip TLP", regexp.MustCompile(`^\s*\(tlp\s`), nil},
	{"RTF", regexp.MustCompile(`^\{\\rtf`), nil},
}

var xmlFormats = map[string]format{
	"graphml":  {name: "GraphML", parseGraph: parseGraphML},
	"gexf":     {name: "GEXF (XML)"},
	"svg":      {name: "SVG (XML)"},
	"html":     {name: "HTML"},
	"table":    {name: "HTML"},
	"workbook": {name: "an Excel spreadsheet in XML"},
}

// formatOf recognises the formats other than tables, drawings and JSON.
func formatOf(text string) (format, bool) {
	head := text[:min(len(text), maxRowLength)]
	if strings.HasPrefix(strings.TrimSpace(head), "<") {
		return xmlFormat(head), true
	}
	for _, f := range textFormats {
		if f.start.MatchString(head) {
			return f, true
		}
	}
	return format{}, false
}

func xmlFormat(head string) format {
	d := newXMLDecoder(head)
	d.Strict = false
	for token, err := d.RawToken(); err == nil; token, err = d.RawToken() {
		if root, ok := token.(xml.StartElement); ok {
			if f, known := xmlFormats[strings.ToLower(root.Name.Local)]; known {
				return f
			}
			return format{name: "XML with the root " + excerpt(root.Name.Local)}
		}
	}
	return format{name: "XML"}
}

func newXMLDecoder(text string) *xml.Decoder {
	d := xml.NewDecoder(strings.NewReader(text))
	// The text is UTF-8 by now, whatever it declares.
	d.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	return d
}
