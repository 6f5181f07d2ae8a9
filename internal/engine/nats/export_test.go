package nats

import "github.com/amoebot-emu/amoebot/internal/engine/nats/link"

// Conn returns the process's present connection.
func (m *Meter) Conn() *link.Conn { return m.conn.Load() }
