package lab

import (
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/topologies"
)

func TestALinkThatNetemCannotDoIsKnownBeforeTheRun(t *testing.T) {
	plan := &topologies.Plan{LinkJitter: 3 * time.Second}
	if err := CheckMedium(plan, backend.Netem); err == nil || !strings.Contains(err.Error(), "a link has jitter above") {
		t.Errorf("netem: %v", err)
	}
	if err := CheckMedium(plan, backend.Auto); err != nil {
		t.Errorf("auto: %v", err)
	}
}
