package app

import (
	"context"
)

var _ = part(func(r *runner) runPart {
	access := newAccessFlags(r.flags)
	return runPart{prepare: func(context.Context) (err error) {
		if r.config.Engine == "nats" {
			r.config.NATS.Access, err = access.access()
		} else if flag := access.given(); flag != "" {
			err = usage("--%s needs --engine nats, not %s", flag, r.config.Engine)
		}
		return err
	}}
})
