package reproduce

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/meshbed/meshbed/orchestrator/internal/runner"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// A study is one paper's experiment. The paper first orders all its runs from
// it, and reads their results once they are done.
type study struct {
	// quick asks for a smaller experiment that takes seconds.
	quick   bool
	request Request
	batches []*batch
	loader  *topologies.Loader
}

// A batch is one scenario over several seeds, counted from 1.
type batch struct {
	source    string
	overrides []string
	results   []*result.Result
}

// order asks for a scenario over some seeds. The user's --seeds and --set win over the paper's.
func (s *study) order(source string, seeds int, overrides ...string) *batch {
	if s.request.Seeds > 0 {
		seeds = s.request.Seeds
	}
	overrides = slices.Concat(overrides, s.request.Overrides)
	for _, b := range s.batches {
		if b.source == source && slices.Equal(b.overrides, overrides) && len(b.results) == seeds {
			return b
		}
	}
	b := &batch{source: source, overrides: overrides, results: make([]*result.Result, seeds)}
	s.batches = append(s.batches, b)
	return b
}

// pick returns the full experiment's choice, or the quick one's.
func pick[T any](s *study, full, quick T) T {
	if s.quick {
		return quick
	}
	return full
}

func (b *batch) String() string { return strings.Join(append([]string{b.source}, b.overrides...), " ") }

// check refuses a batch that the back end cannot run.
func (b *batch) check(loader *topologies.Loader, options runner.Options) (*runner.Trial, error) {
	scenario, err := loader.Load(b.source, b.overrides...)
	if err != nil {
		return nil, err
	}
	return runner.Prepare(scenario, options)
}

// tasks returns a function for each run of the study, which keeps its folder under dir.
func (s *study) tasks(dir string) (tasks []func(context.Context) error) {
	for i, b := range s.batches {
		for index := range b.results {
			tasks = append(tasks, func(ctx context.Context) error {
				options := s.request.Options
				options.Out, options.Warn = filepath.Join(dir, fmt.Sprintf("%d-seed%d", i+1, index+1)), nil
				overrides := append(slices.Clip(b.overrides), fmt.Sprintf("seed=%d", index+1))
				res, err := runner.RunOneOfMany(ctx, s.loader, b.source, overrides, options)
				if err != nil {
					return fmt.Errorf("%v, seed %d: %w", b, index+1, err)
				}
				b.results[index] = res
				return ctx.Err()
			})
		}
	}
	return tasks
}
