// Package queue shares the cases of a search among hosts, through JetStream.
//
// The search cuts its cases into batches, and puts a ticket for each into a stream.
// Hosts pull the tickets, so the server decides who does what, and hands out again
// what is not acknowledged. A host fetches a batch from the search's desk, and
// acknowledges the ticket once the desk has the results. The search alone knows what
// is done, so it drops a second result, and can make a lost stream anew.
package queue

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/gob"
	"encoding/json"
	"strings"
	"time"

	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// version is that of all that a search and its hosts send each other, terms, cases and results included.
const version = 1

// A search calls its hosts once a beat, and all other times are so many beats.
// They cause repeats, or end a search with an error. No result depends on them.
const (
	defaultBeat = 100 * time.Millisecond

	batchBeats    = 2   // the work that a batch should hold
	progressBeats = 10  // between two signs that a batch is still under way
	requestBeats  = 20  // for an answer
	absentBeats   = 30  // of silence, after which a spare takes a host's place
	ackBeats      = 40  // without a sign, after which the server hands a ticket out again
	forgetBeats   = 100 // of silence, after which a host forgets a search
	expiryBeats   = 150 // without a host, after which the server drops the tickets
)

// The subjects are below amoebot.hosts, which no run can have.
const subjects = "amoebot.hosts.search."

func rollSubject(search string) string { return subjects + search + ".roll" }
func deskSubject(search string) string { return subjects + search + ".desk" }

const consumerName = "hosts"

func newID() string { return strings.ToLower(rand.Text()[:8]) }

// span is the cases from First on and before End. As JSON it is a ticket.
type span struct{ First, End uint64 }

func (s span) size() uint64 { return s.End - s.First }

// call is all that a host must know of a search's state, so that any one may be lost.
type call struct {
	Version int
	Search  string
	Beat    time.Duration
	Stream  string
	// Members are the hosts that may pull tickets.
	Members []string
	// Floor is the first case that is still wanted.
	Floor uint64
	Over  bool
}

// mark begins a call and its answer. A call shares its subject with those of runs, so a
// host needs no further permission to start. One that knows only runs reads the mark as
// a protocol that it does not speak, and says so.
var mark = func() []byte {
	data, _ := (&pb.Call{Protocol: 1 << 20}).MarshalVT() // it fails for no value
	return append(data, 0)
}()

func marked(v any) []byte { return append(bytes.Clone(mark), toJSON(v)...) }

// presence is a host's answer to a call.
type presence struct {
	ID, Name string
	// Workers is how many batches it does at once; 0 until it is ready.
	Workers int
	// Load is how many other searches it works for.
	Load     int
	Refusal  string
	Leaving  bool
	Warnings []string
}

// What a host can want at the desk.
const (
	wantsTerms = "terms"
	wantsBatch = "batch"
	hasResults = "results"
)

// request goes to the desk. Anything may be larger than a message, so all goes in parts.
type request struct {
	Errand string
	Host   string
	Span   span
	Offset int
	// Size and Attempt describe results, of which a part follows.
	Size    int
	Attempt string
}

// reply is followed by a part of what was wanted, which has Size bytes in all.
type reply struct {
	Size int
	// Gone means that the batch is done, or no longer wanted.
	Gone bool
}

// results are those of the first cases of a batch.
type results[R any] struct {
	Of   []R
	Took time.Duration
}

// part returns what one message takes of data, from offset on.
func part(conn *link.Conn, data []byte, offset int) []byte {
	data = data[min(max(offset, 0), len(data)):]
	return data[:min(len(data), 64<<10, max(int(conn.MaxPayload())/2, 1))]
}

func toJSON(v any) []byte {
	data, _ := json.Marshal(v) // it fails for none of the types above
	return data
}

func pack(head any, body []byte) []byte { return append(append(toJSON(head), '\n'), body...) }

func unpack(data []byte, head any) (body []byte, err error) {
	line, body, _ := bytes.Cut(data, []byte{'\n'})
	return body, json.Unmarshal(line, head)
}

// Cases and results go as gob, which keeps NaN and text that is not UTF-8.
func encode(v any) ([]byte, error) {
	var b bytes.Buffer
	err := gob.NewEncoder(&b).Encode(v)
	return b.Bytes(), err
}

func decode(data []byte, v any) error { return gob.NewDecoder(bytes.NewReader(data)).Decode(v) }

// pause reports whether ctx has lasted for d.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

// signal wakes one goroutine, however often it is raised meanwhile.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}
