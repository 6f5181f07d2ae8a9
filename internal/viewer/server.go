package viewer

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"time"
)

// newsInterval is how often a live page hears of the run's progress.
const newsInterval = 100 * time.Millisecond

// Server serves one recording to browsers on this machine.
type Server struct {
	URL string

	http      *http.Server
	recording *Recording
	gate      *gate // nil for a trace
	// rendering bounds the chunks in the making. A live run's has room for one, so that
	// pages take at most a core from it.
	rendering chan struct{}
}

// Serve shows the recording on a port of the loopback interface; 0 is any free one.
func (r *Recording) Serve(port int) (*Server, error) { return serve(r, nil, port) }

func serve(r *Recording, g *gate, port int) (*Server, error) {
	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	if err != nil {
		return nil, fmt.Errorf("the viewer cannot %w", err)
	}
	s := &Server{URL: "http://" + listener.Addr().String() + "/", recording: r, gate: g, rendering: make(chan struct{}, 4)}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", s.page)
	mux.HandleFunc("GET /chunk/{start}", s.chunk)
	if g != nil {
		s.rendering = make(chan struct{}, 1)
		mux.HandleFunc("GET /news", s.news)
		mux.HandleFunc("POST /control", s.control)
	}
	s.http = &http.Server{Handler: guard(mux), ReadHeaderTimeout: 10 * time.Second}
	go func() { _ = s.http.Serve(listener) }() // it ends with Close
	return s, nil
}

// Close stops the server and drops its connections.
func (s *Server) Close() error { return s.http.Close() }

// guard keeps out other sites: their pages by the origin, and those whose name
// has been pointed at this machine by the host. Any port is fine, for tunnels.
func guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		name := (&url.URL{Host: r.Host}).Hostname()
		origin, site := r.Header.Get("Origin"), r.Header.Get("Sec-Fetch-Site")
		switch {
		case name != "127.0.0.1" && name != "localhost" && name != "::1":
			http.Error(w, "the viewer answers only to localhost and 127.0.0.1", http.StatusForbidden)
		case origin != "" && origin != "http://"+r.Host, r.URL.Path != "/" && (site == "cross-site" || site == "same-site"):
			http.Error(w, "the viewer answers only its own page", http.StatusForbidden)
		default:
			w.Header().Set("Cache-Control", "no-store")
			w.Header().Set("X-Content-Type-Options", "nosniff")
			w.Header().Set("X-Frame-Options", "DENY")
			next.ServeHTTP(w, r)
		}
	})
}

func (s *Server) index() index {
	x := s.recording.index()
	if s.gate != nil && x.Outcome == "" {
		x.Run = new(s.gate.state())
	}
	return x
}

func (s *Server) page(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_ = writePage(w, boot{Header: s.recording.header(), Index: s.index(), Live: s.gate != nil}, nil) // the browser has gone
}

func (s *Server) chunk(w http.ResponseWriter, r *http.Request) {
	start, err := strconv.ParseInt(r.PathValue("start"), 10, 64)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	select {
	case s.rendering <- struct{}{}:
	case <-r.Context().Done():
		return
	}
	scene, err := func() (*scene, error) {
		defer func() { <-s.rendering }()
		return s.recording.render(start)
	}()
	switch {
	case err != nil:
		http.Error(w, err.Error(), http.StatusInternalServerError)
	case scene == nil:
		w.WriteHeader(http.StatusNoContent) // a live run may have forgotten it just now
	default:
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(scene) // the browser has gone
	}
}

// news streams the index whenever it changes. The open stream also shows that a page is there.
func (s *Server) news(w http.ResponseWriter, r *http.Request) {
	defer s.gate.visit()()
	w.Header().Set("Content-Type", "text/event-stream")
	ticker := time.NewTicker(newsInterval)
	defer ticker.Stop()
	var last []byte
	for {
		now, err := json.Marshal(s.index())
		if err == nil && !bytes.Equal(now, last) {
			if _, err = fmt.Fprintf(w, "data: %s\n\n", now); err == nil {
				err = http.NewResponseController(w).Flush()
			}
		}
		if last = now; err != nil {
			return
		}
		select {
		case <-ticker.C:
		case <-r.Context().Done():
			return
		}
	}
}

func (s *Server) control(w http.ResponseWriter, r *http.Request) {
	var order struct {
		Paused *bool
		Pace   *float64
		Step   bool
	}
	decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, 1024))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&order); err != nil || order.Pace != nil && *order.Pace != 0 && *order.Pace < 0.01 {
		http.Error(w, `an order is JSON with any of "paused", "step" and "pace", which is 0 or at least 0.01`, http.StatusBadRequest)
		return
	}
	s.gate.order(func(c *control) {
		if order.Paused != nil {
			c.Paused = *order.Paused
		}
		if order.Pace != nil {
			c.Pace = *order.Pace
		}
	})
	if order.Step {
		s.gate.step()
	}
	w.WriteHeader(http.StatusNoContent)
}
