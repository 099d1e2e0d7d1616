package formats

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// remarks gathers the notes of a topology. However large the file, they stay few and short.
type remarks struct {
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

func (r *remarks) remark(text string) *remark {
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

// note says something once.
func (r *remarks) note(format string, args ...any) { r.remark(fmt.Sprintf(format, args...)) }

// count says something once, and how often it was so.
func (r *remarks) count(text string) { r.remark(text).count++ }

// omit counts one of a kind of thing that was left out.
func (r *remarks) omit(things string) { r.count("left out: " + things) }

// omitNamed names one of a kind of thing that was left out.
func (r *remarks) omitNamed(things, name string) { r.remark("left out: " + things).add(name) }

func (r *remark) add(name string) {
	if r.more {
		return
	}
	if len(name) > 40 || name == "" || strings.ContainsFunc(name, func(r rune) bool { return !strconv.IsPrint(r) }) {
		name = shown(name)
	}
	if !slices.Contains(r.names, name) {
		if r.more = len(r.names) == maxRemarkNames; !r.more {
			r.names = append(r.names, strings.Clone(name))
		}
	}
}

// adopt takes over the remarks about a companion file or a snapshot.
func (r *remarks) adopt(other remarks) {
	for _, theirs := range other.list {
		ours := r.remark(theirs.text)
		ours.count += theirs.count
		for _, name := range theirs.names {
			ours.add(name)
		}
		ours.more = ours.more || theirs.more
	}
}

func (r *remarks) notes() []string {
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
