package link

import (
	"net"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The client tries the servers in a random order, and keeps the last error.
func TestAWrongTokenIsNamedWhileAnotherServerIsDown(t *testing.T) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	up, down := serverWith(t, server.Options{Authorization: "right"}), "nats://"+l.Addr().String()
	require.NoError(t, l.Close())
	for _, urls := range []string{up + "," + down, down + "," + up} {
		_, _, err := dial(t, Access{URL: urls, Token: "wrong"})
		assert.ErrorIs(t, err, ErrRefused)
		assert.ErrorContains(t, err, up+" refused the connection, since the credentials")
		assert.ErrorContains(t, err, "cannot reach the NATS server at "+down)
	}
}

// Whether the client's write or its read fails first is a race.
func TestAFullServerIsNamed(t *testing.T) {
	url := serverWith(t, server.Options{MaxConn: 1})
	_, _, err := dial(t, Access{URL: url})
	require.NoError(t, err)
	for range 20 {
		_, _, err = dial(t, Access{URL: url})
		assert.ErrorContains(t, err, "maximum connections exceeded")
	}
}
