package impairments_test

import (
	"fmt"
	"time"

	"github.com/meshbed/meshbed/impairments"
)

// printer is a Sink that prints deliveries and drops.
type printer struct{}

func (printer) Deliver(now time.Duration, f impairments.Frame, to impairments.Port) {
	fmt.Printf("%v: frame %d reaches port %d\n", now, f.ID, to)
}

func (printer) Drop(now time.Duration, f impairments.Frame, _ impairments.Port, cause impairments.Cause) {
	fmt.Printf("%v: frame %d is dropped: %v\n", now, f.ID, cause)
}

func (printer) Transmit(time.Duration, impairments.Frame)      {}
func (printer) Undeliverable(time.Duration, impairments.Frame) {}
func (printer) Done(impairments.Frame)                         {}

// Port 0 has a link to port 1 and none to port 2. At 1 Mbit/s each of its frames
// takes 8 ms to send, and the link adds 5 ms.
func ExampleChannel() {
	channel := impairments.NewChannel(impairments.ChannelConfig{
		Radios: []impairments.Radio{{Name: "wlan", Rate: 1_000_000}},
		Ports:  []int{0, 0, 0},
	}, printer{})
	channel.SetLink(0, impairments.Link{From: 0, To: 1, Up: true, Delay: 5 * time.Millisecond})

	channel.Send(0, impairments.Frame{ID: 1, From: 0, To: 1, Size: 1000})
	channel.Send(0, impairments.Frame{ID: 2, From: 0, To: impairments.Broadcast, Size: 1000})
	channel.Send(0, impairments.Frame{ID: 3, From: 0, To: 2, Size: 1000})
	for now, ok := channel.Next(); ok; now, ok = channel.Next() {
		channel.Advance(now)
	}
	// Output:
	// 13ms: frame 1 reaches port 1
	// 16ms: frame 3 is dropped: out_of_range
	// 21ms: frame 2 reaches port 1
}
