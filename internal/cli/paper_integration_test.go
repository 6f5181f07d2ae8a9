//go:build integration

package cli

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestIntegrationQuickPaper(t *testing.T) {
	assert.Equal(t, map[string]string{
		"path": "agrees", "ring": "agrees", "stabilising": "agrees", "election": "agrees", "doubling": "agrees", "subphase-1": "disagrees", "leader": "disagrees",
		"phases": "agrees", "tail": "agrees", "line-work": "agrees", "movement": "agrees", "faults": "illustration",
	}, measurePaper(t))
}
