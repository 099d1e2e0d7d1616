package agent

import (
	"testing"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/process"
)

func TestAnImagesUserIsReadAsDockerReadsIt(t *testing.T) {
	for spec, want := range map[string][2]uint32{
		"root": {0, 0}, "0:77": {0, 77}, "root:77": {0, 77}, "424242": {424242, 0}, "424242:root": {424242, 0}, "424242:7": {424242, 7},
	} {
		var command process.Command
		if err := becomeUser(&command, spec); err != nil || [2]uint32{command.User.ID, command.User.Group} != want {
			t.Errorf("%s: got %+v, %v", spec, command.User, err)
		}
	}
	for _, spec := range []string{"no-such-user", "root:no-such-group", "-1", "4294967296"} {
		if err := becomeUser(new(process.Command), spec); err == nil {
			t.Errorf("%s was accepted", spec)
		}
	}
}
