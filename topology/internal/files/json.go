package files

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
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
	offset, line int // line is that of data[offset]
}

func parseJSON(text string, c *collector) error {
	data := strictJSON(text)
	if !json.Valid(data) {
		// Unmarshal, unlike a Decoder, gives offsets from the start of the file.
		err, end := json.Unmarshal(data, new(skipped)), len(data)
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			end = max(int(syntax.Offset)-1, 0)
		}
		return fmt.Errorf("line %d: invalid JSON: %w", 1+bytes.Count(data[:end], []byte("\n")), err)
	}
	r := &jsonReader{Decoder: json.NewDecoder(bytes.NewReader(data)), data: data, line: 1}
	r.UseNumber()
	if err := r.document(c); err != nil {
		return fmt.Errorf("line %d: %w", r.line, err)
	}
	return nil
}

// next returns where the next value starts.
func (r *jsonReader) next() int {
	return len(r.data) - len(bytes.TrimLeft(r.data[r.InputOffset():], " \t\n,:"))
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

func (r *jsonReader) document(c *collector) error {
	errNoList := errors.New(`expected a list of particles, or an object with one under "particles"`)
	r.mark()
	switch token, _ := r.Token(); token {
	case json.Delim('['):
		return r.particles(c)
	case json.Delim('{'):
	default:
		return errNoList
	}
	found := false
	err := r.members(func(key string) error {
		switch key {
		case "particles", "nodes":
			if r.mark(); found {
				return errors.New("a second list of particles")
			}
			if token, _ := r.Token(); token != json.Delim('[') {
				return errNoList
			}
			found = true
			return r.particles(c)
		case "objects":
			return r.objects(c)
		case "roles":
			if r.mark(); !c.shapeOnly && r.peek() != 'n' {
				return errors.New(`"roles" is not understood here: give each particle a member "role"`)
			}
		}
		return r.Decode(new(skipped))
	})
	if err == nil && !found {
		return errNoList
	}
	return err
}

// members reads the rest of an object; each consumes the value of a member.
func (r *jsonReader) members(each func(key string) error) error {
	return r.elements(func() error {
		token, err := r.Token()
		if err != nil {
			return err
		}
		key, _ := token.(string)
		return each(nameKey(key))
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

func (r *jsonReader) particles(c *collector) error {
	return r.elements(func() error {
		r.mark()
		v, err := r.value(0)
		object, _ := v.(map[string]any)
		e := entry{line: r.line, chirality: scalar(object["chirality"]), role: jsonRole(object)}
		if err == nil {
			e.Place, err = jsonPlace(v)
		}
		if err == nil {
			err = c.add(e)
		}
		if err != nil && e.role.name != roleObject { // an object has no number
			return fmt.Errorf("particle %d: %w", len(c.Shape), err)
		}
		return err
	})
}

// value reads what matters of a value: the members that give a particle its place
// or role, under their usual names, and enough of a list to tell that it is no pair.
func (r *jsonReader) value(depth int) (any, error) {
	if depth > 4 {
		return skipped{}, r.Decode(new(skipped))
	}
	token, err := r.Token()
	switch token {
	case json.Delim('['):
		var list []any
		err = r.elements(func() error {
			if len(list) > 2 {
				return r.Decode(new(skipped))
			}
			v, err := r.value(depth + 1)
			list = append(list, v)
			return err
		})
		return list, err
	case json.Delim('{'):
		object := map[string]any{}
		err = r.members(func(key string) error { return r.member(object, key, depth+1) })
		return object, err
	}
	return token, err
}

// member reads a member's value into object, if it matters. Under "role" it lists
// every role given, for jsonRole to judge.
func (r *jsonReader) member(object map[string]any, key string, depth int) (err error) {
	if slices.Contains(roleKeys, key) {
		var role any = skipped{}
		if first := r.peek(); first == '[' || first == '{' {
			err = r.Decode(new(skipped))
		} else {
			role, err = r.Token()
		}
		roles, _ := object["role"].([]any)
		object["role"] = append(roles, role)
		return err
	}
	if c := shapeSchema.column(key); c >= 0 {
		key = shapeSchema.columns[c][0]
	} else if !slices.Contains(placeMembers, key) {
		if shapeSchema.unsafe(key) {
			return fmt.Errorf("member %s is not understood: give an expanded particle a head and a tail", excerpt(key))
		}
		return r.Decode(new(skipped))
	}
	if _, twice := object[key]; twice {
		return fmt.Errorf("two members give %s", key)
	}
	object[key], err = r.value(depth)
	return err
}
