package virtual

import (
	"os"
	"path/filepath"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
)

// writeNodes writes each node's log, routes and status into the result folder.
func (s *simulation) writeNodes() error {
	if s.job.Dir == "" {
		return nil
	}
	for index, n := range s.nodes {
		dir := backend.NodeDir(s.job.Dir, s.plan.Nodes[index])
		if err := os.MkdirAll(dir, 0o777); err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(dir, backend.LogFile), n.log, 0o666); err != nil {
			return err
		}
		if err := s.job.WriteRoutes(index, s.recorder.Routes(index)); err != nil {
			return err
		}
		if n.router != nil {
			if err := s.job.WriteStatus(index, n.router.Status(s.now)); err != nil {
				return err
			}
		}
	}
	return nil
}
