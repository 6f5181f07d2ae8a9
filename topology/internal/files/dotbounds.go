package files

import (
	"fmt"
	"strings"
)

// gonum checks a DOT file by recursion over subgraphs and along each chain a -- b -- c,
// and a stack overflow cannot be recovered from.
const (
	maxDOTDepth = 100
	maxDOTChain = 500_000
)

// checkDOTBounds refuses what gonum must not be given: too much recursion, and -> in an
// undirected graph, whose message it would take quadratic time to write.
func checkDOTBounds(text string) error {
	start := dotStart.FindStringSubmatch(text[:min(len(text), 2*maxRowLength)])
	directed := start != nil && start[1] != ""
	var outer []int // for each open brace, the length of the chains round it
	chain, graphs, previous := 0, 0, ""
	for rest := text; rest != ""; {
		token := rest[:dotTokenLength(rest)]
		fault := ""
		switch {
		case strings.TrimSpace(token) == "", token[0] == '#', token[0] == '/':
			rest = rest[len(token):]
			continue
		case token == "->" && !directed:
			fault = "invalid DOT: -> in a graph that is no digraph"
		case token == "--", token == "->":
			if chain++; chain > maxDOTChain {
				fault = fmt.Sprintf("more than the limit of %d edges in one DOT statement", maxDOTChain)
			}
		case token == "{":
			if len(outer) == 0 {
				graphs++
			}
			if outer = append(outer, chain); len(outer) > maxDOTDepth {
				fault = fmt.Sprintf("subgraphs are nested deeper than the limit of %d", maxDOTDepth)
			} else if graphs > 1 {
				fault = "a second graph is not read: keep one in the file"
			}
		case len(outer) == 0:
		case token == "}":
			chain, outer = outer[len(outer)-1], outer[:len(outer)-1]
		case token == ":", previous == ":", previous == "--", previous == "->", strings.EqualFold(previous, "subgraph"):
			// The chain goes on.
		default:
			chain = outer[len(outer)-1]
		}
		if fault != "" {
			return fmt.Errorf("line %d: %s", 1+strings.Count(text[:len(text)-len(rest)], "\n"), fault)
		}
		previous, rest = token, rest[len(token):]
	}
	return nil
}

// dotTokenLength returns the length of the token, comment or space that text starts with.
func dotTokenLength(text string) int {
	through := func(from int, end string) int {
		if i := strings.Index(text[from:], end); i >= 0 {
			return from + i + len(end)
		}
		return len(text)
	}
	switch {
	case strings.HasPrefix(text, "--"), strings.HasPrefix(text, "->"):
		return 2
	case strings.HasPrefix(text, "/*"):
		return through(2, "*/")
	case strings.HasPrefix(text, "//"), text[0] == '#':
		return through(1, "\n")
	case text[0] == '"', text[0] == '<':
		return dotStringLength(text)
	}
	const punctuation = " \t\n{}[]:;,=\"</#"
	if strings.IndexByte(punctuation, text[0]) >= 0 {
		return 1
	}
	if i := strings.IndexAny(text[1:], punctuation+"-"); i >= 0 { // a number may start with -
		return 1 + i
	}
	return len(text)
}

// dotStringLength returns the length of the quoted or HTML string that text starts with.
func dotStringLength(text string) int {
	quoted, depth := text[0] == '"', 1
	for i := 1; i < len(text); i++ {
		switch c := text[i]; {
		case quoted && c == '\\':
			i++
		case !quoted && c == '<':
			depth++
		case quoted && c == '"', !quoted && c == '>':
			depth--
		}
		if depth == 0 {
			return i + 1
		}
	}
	return len(text)
}
