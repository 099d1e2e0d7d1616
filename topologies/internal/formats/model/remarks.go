package model

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Remarks gathers the notes of a topology. However large the file, they stay few and short.
type Remarks struct {
	list []*remark
}

type remark struct {
	text  string
	count int
	names []string
	more  bool
}

const (
	maxRemarks     = 100
	maxRemarkNames = 12
)

// Remark gives the remark with a text, which it adds if need be.
func (r *Remarks) Remark(text string) *remark {
	for _, known := range r.list {
		if known.text == text {
			return known
		}
	}
	added := &remark{text: text}
	if len(r.list) < maxRemarks {
		r.list = append(r.list, added)
	}
	return added
}

// Note says something once.
func (r *Remarks) Note(format string, args ...any) { r.Remark(fmt.Sprintf(format, args...)) }

// Count says something once, and how often it was so.
func (r *Remarks) Count(text string) { r.Remark(text).count++ }

// Omit counts one of a kind of thing that was left out.
func (r *Remarks) Omit(things string) { r.Count("left out: " + things) }

// OmitNamed names one of a kind of thing that was left out.
func (r *Remarks) OmitNamed(things, name string) { r.Remark("left out: " + things).add(name) }

func (r *remark) add(name string) {
	if r.more {
		return
	}
	if len(name) > 40 || name == "" || strings.ContainsFunc(name, func(r rune) bool { return !strconv.IsPrint(r) }) {
		name = Quote(name)
	}
	if !slices.Contains(r.names, name) {
		if r.more = len(r.names) == maxRemarkNames; !r.more {
			r.names = append(r.names, strings.Clone(name))
		}
	}
}

// Adopt takes over the remarks about a companion file or a snapshot.
func (r *Remarks) Adopt(other Remarks) {
	for _, theirs := range other.list {
		ours := r.Remark(theirs.text)
		ours.count += theirs.count
		for _, name := range theirs.names {
			ours.add(name)
		}
		ours.more = ours.more || theirs.more
	}
}

// Summary gives one line for each remark.
func (r *Remarks) Summary() []string {
	var lines []string
	for _, remark := range r.list {
		line := remark.text
		if len(remark.names) > 0 {
			line += ": " + strings.Join(remark.names, ", ")
		}
		if remark.more {
			line += " and more"
		}
		if remark.count > 0 {
			line += fmt.Sprintf(" (%d)", remark.count)
		}
		lines = append(lines, line)
	}
	return lines
}

// Quote quotes a piece of the file for a message, cut to a length that suits one.
func Quote[T string | []byte](piece T) string {
	const most = 60
	if len(piece) > most {
		return fmt.Sprintf("%q…", strings.ToValidUTF8(string(piece[:most]), ""))
	}
	return fmt.Sprintf("%q", piece)
}
