package cli

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAURLInTheWrongPlaceKeepsItsSecret(t *testing.T) {
	for _, url := range []string{
		"nats://ann:s3cret@127.0.0.1:1", "tls://s3cret@127.0.0.1", "ann:s3cret@127.0.0.1:1", `nats://ann:s3"cr@et/@127.0.0.1`,
		"nats://ann:s3cret@127.0.0.1:1,nats://bob:s3cond@127.0.0.1:2",
	} {
		for _, args := range [][]string{
			{url}, {"host", url}, {"broker", url}, {"run", url}, {"run", "line", url}, {"run", "-n", url}, {"host", "-nats=" + url},
			{"trace", url}, {"verify", url}, {"run", "--adversary", url}, {"run", "--metrics", url}, {"health", url}, {"help", url},
		} {
			out := invoke(t, "", args...)
			assert.Equal(t, statusUsage, out.status, args)
			assert.NotContains(t, out.stdout+out.stderr, "s3", args)
		}
	}
}
