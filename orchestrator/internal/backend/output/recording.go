// Package output writes what every back end leaves in a result folder while it runs: the
// nodes' files, the capture, the timeline and partial results. Package runner writes the rest.
package output

import (
	"errors"
	"sync"
	"time"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/orchestrator/internal/measure/capture"
	"github.com/meshbed/meshbed/orchestrator/internal/measure/timeline"
)

// Recording is what a job keeps besides its result: the timeline for the report, and the capture.
type Recording struct {
	// Capture is nil unless the job asks for one. The back end gives it each frame that is sent.
	Capture *capture.Writer

	timeline *timeline.Builder
	dir      string
	recorder *measure.Recorder
	// saving is held while a partial result is being written.
	saving sync.Mutex
}

// Record starts what the job asks for. Call it before the recorder is told anything.
func Record(job backend.Job, recorder *measure.Recorder) (*Recording, error) {
	r := &Recording{dir: job.Dir, recorder: recorder}
	if job.Timeline {
		r.timeline = timeline.New(job.Plan)
		recorder.Observe(r.timeline)
	}
	var err error
	if job.Pcap {
		r.Capture, err = capture.Create(job.Dir, job.Plan)
	}
	return r, err
}

// PartialInterval is how often, by the host's clock, a back end calls SavePartial.
func (r *Recording) PartialInterval() time.Duration { return 10 * r.recorder.SampleInterval() }

// SavePartial leaves the figures so far in the result folder, for the case that this process is
// killed. It does not wait for the disk, and reports false if that is still busy with the last.
func (r *Recording) SavePartial(ending measure.Ending) bool {
	if r.dir == "" || !r.saving.TryLock() {
		return false
	}
	partial := r.recorder.Partial(ending)
	go func() {
		defer r.saving.Unlock()
		_ = measure.SavePartial(partial, r.dir) // the one before it stays
	}()
	return true
}

// Close completes the files. Call it once the recorder is told nothing more.
func (r *Recording) Close() error {
	r.saving.Lock()
	defer r.saving.Unlock()
	var err error
	if r.Capture != nil {
		err = r.Capture.Close()
	}
	if r.timeline != nil {
		err = errors.Join(err, r.timeline.Finish().Save(r.dir))
	}
	return err
}
