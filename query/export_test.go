package query

import "testing"

// LeaveRoomForVectors uses up the budget for vectors but for some bytes, until the test
// ends. It returns a function that tells by how much the budget is overdrawn.
func LeaveRoomForVectors(t *testing.T, bytes int64) (overdrawn func() int64) {
	taken := vectorBudget - bytes - vectorBytes.Load()
	vectorBytes.Add(taken)
	t.Cleanup(func() { vectorBytes.Add(-taken) })
	return func() int64 { return vectorBytes.Load() - vectorBudget }
}
