// Package jsonconn carries typed messages between meshbed and the supervisor of
// a lab, as lines of JSON over a stream socket. It knows nothing of what the
// messages mean.
package jsonconn

import (
	"encoding/json"
	"io"
	"sync"
)

// Conn sends messages of type Out and receives messages of type In.
// Any number of goroutines may send, and one may receive.
type Conn[In, Out any] struct {
	stream  io.ReadWriteCloser
	decoder *json.Decoder
	sending sync.Mutex
}

// New returns a Conn that owns a stream.
func New[In, Out any](stream io.ReadWriteCloser) *Conn[In, Out] {
	return &Conn[In, Out]{stream: stream, decoder: json.NewDecoder(stream)}
}

// Send writes one message.
func (c *Conn[In, Out]) Send(message Out) error {
	c.sending.Lock()
	defer c.sending.Unlock()
	return json.NewEncoder(c.stream).Encode(message)
}

// Receive waits for the next message. Its error is io.EOF once the other end has gone.
func (c *Conn[In, Out]) Receive() (In, error) {
	var message In
	err := c.decoder.Decode(&message)
	return message, err
}

// Close closes the stream.
func (c *Conn[In, Out]) Close() error { return c.stream.Close() }
