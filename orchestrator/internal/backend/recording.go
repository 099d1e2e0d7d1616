package backend

import (
	"errors"

	"github.com/meshbed/meshbed/orchestrator/internal/capture"
	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/orchestrator/internal/timeline"
)

// Recording is what a job keeps besides its result: the timeline for the report, and the capture.
type Recording struct {
	// Capture is nil unless the job asks for one. The back end gives it each frame that is sent.
	Capture *capture.Writer

	timeline *timeline.Recorder
	dir      string
}

// Record starts what the job asks for. Call it before the recorder is told anything.
func Record(job Job, recorder *measure.Recorder) (*Recording, error) {
	r := &Recording{dir: job.Dir}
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

// Close completes the files. Call it once the recorder is told nothing more.
func (r *Recording) Close() error {
	var err error
	if r.Capture != nil {
		err = r.Capture.Close()
	}
	if r.timeline != nil {
		err = errors.Join(err, r.timeline.Finish().Save(r.dir))
	}
	return err
}
