package files

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
)

// jsonStart does not match "[3, -1]", which is a row of a table.
var jsonStart = regexp.MustCompile(`^(?:\s|(?:#|//).*\n|/\*(?s:.*?)\*/)*(?:\{|\[\s*[\[\]{(#/])`)

func isJSON(text, name string) bool {
	ext := strings.ToLower(filepath.Ext(name))
	return ext == ".json" || ext == ".aminit" || ext == ".amalgo" || jsonStart.MatchString(text)
}

// strictJSON blanks comments and trailing commas and turns tuples into lists,
// so that typed files and Python's lists parse. No byte changes its line.
func strictJSON(text string) []byte {
	b := []byte(text)
	last, comma := byte(0), -1 // the last significant byte; its place if it is a comma after a value
	for i := 0; i < len(b); i++ {
		end := ""
		switch c := b[i]; {
		case c == ' ' || c == '\t' || c == '\n':
			continue
		case c == '"':
			for i++; i < len(b) && b[i] != '"'; i++ {
				if b[i] == '\\' {
					i++
				}
			}
		case c == '#' || strings.HasPrefix(text[i:], "//"):
			end = "\n"
		case strings.HasPrefix(text[i:], "/*") && strings.Contains(text[i+2:], "*/"):
			end = "*/"
		case c == '/':
			return b // not JSON, as the decoder will say
		case c == '(':
			b[i] = '['
		case c == ')':
			b[i] = ']'
		}
		if i >= len(b) {
			break
		}
		if end != "" {
			body, _, _ := strings.Cut(text[i+1:], end)
			for stop := min(i+1+len(body)+len(end), len(b)); i < stop; i++ {
				if b[i] != '\n' {
					b[i] = ' '
				}
			}
			i--
			continue
		}
		if (b[i] == ']' || b[i] == '}') && comma >= 0 {
			b[comma] = ' '
		}
		if comma = -1; b[i] == ',' && last != '[' && last != '{' {
			comma = i
		}
		last = b[i]
	}
	return b
}

// jsonReader walks a file a particle at a time, which gives line numbers and
// keeps no more of a large simulation than its positions.
type jsonReader struct {
	*json.Decoder
	data         []byte
	base         int    // where the Decoder started
	offset, line int    // line is that of data[offset]
	name         string // of the last member, as written

	frame   *frame
	besideQ bool     // a member q has been seen
	unread  []string // the members of this particle that were skipped
	saved   bool     // a simulator has saved the file
}

// restart reads on from the value at data[start].
func (r *jsonReader) restart(start int) {
	r.Decoder = json.NewDecoder(bytes.NewReader(r.data[start:]))
	r.UseNumber()
	r.base, r.offset, r.line = start, 0, 1
	r.mark()
}

// walkJSON checks the syntax, and puts the line before any error of walk.
func walkJSON(text string, walk func(*jsonReader) error) error {
	data := strictJSON(text)
	if !json.Valid(data) {
		// Unmarshal, unlike a Decoder, gives offsets from the start of the file.
		err, end := json.Unmarshal(data, new(skipped)), len(data)
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			end = max(int(syntax.Offset)-1, 0)
		}
		return fmt.Errorf("line %d: invalid JSON: %w", 1+bytes.Count(data[:end], []byte("\n")), err)
	}
	r := &jsonReader{data: data}
	r.restart(0)
	if err := walk(r); err != nil {
		return fmt.Errorf("line %d: %w", r.line, err)
	}
	return nil
}

// next returns where the next value starts.
func (r *jsonReader) next() int {
	return len(r.data) - len(bytes.TrimLeft(r.data[r.base+int(r.InputOffset()):], " \t\n,:"))
}

// peek returns the first byte of the next value, of which there must be one.
func (r *jsonReader) peek() byte { return r.data[r.next()] }

// mark moves line to where the next value starts.
func (r *jsonReader) mark() {
	next := r.next()
	r.line += bytes.Count(r.data[r.offset:next], []byte("\n"))
	r.offset = next
}

// skipped decodes any value into nothing.
type skipped struct{}

func (*skipped) UnmarshalJSON([]byte) error { return nil }

// members reads the rest of an object; each consumes the value of a member.
func (r *jsonReader) members(each func(key string) error) error {
	return r.elements(func() error {
		token, err := r.Token()
		if err != nil {
			return err
		}
		r.name, _ = token.(string)
		return each(nameKey(r.name))
	})
}

// elements calls each until the open list or object ends, and closes it.
func (r *jsonReader) elements(each func() error) error {
	for r.More() {
		if err := each(); err != nil {
			return err
		}
	}
	_, err := r.Token()
	return err
}
