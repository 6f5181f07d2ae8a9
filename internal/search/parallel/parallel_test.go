package parallel

import (
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestResultsComeInOrderAndStopWithTake(t *testing.T) {
	thirdDone := make(chan struct{})
	var taken []int
	Ordered(t.Context(), 3, slices.Values([]int{0, 1, 2, 3, 4, 5}), func(ctx context.Context, job int) int {
		switch job {
		case 0:
			<-thirdDone
		case 2:
			close(thirdDone)
		case 4:
			<-ctx.Done()
		}
		return 10 * job
	}, func(job, result int) bool {
		taken = append(taken, result)
		return job < 3
	})
	assert.Equal(t, []int{0, 10, 20, 30}, taken)
}
