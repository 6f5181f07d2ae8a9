package app

import (
	"context"
	"os"
)

var _ = part(func(r *runner) runPart {
	r.flags.StringVar(&r.config.NATS.URL, "nats", "", "use the NATS server at `URL` instead of the embedded one (also NATS_URL)")
	return runPart{prepare: func(context.Context) error {
		if !r.flags.Changed("nats") {
			r.config.NATS.URL = os.Getenv("NATS_URL")
		} else if r.config.Engine != "nats" {
			return usage("--nats needs --engine nats, not %s", r.config.Engine)
		}
		return nil
	}}
})
