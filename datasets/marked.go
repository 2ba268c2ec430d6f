package datasets

import (
	"context"
	"slices"
)

// timeColumns is [Frame.Columns] for times. Text such as 12+ comes straight as numbers and bounds where
// it can, since sorting a million such levels takes ten times as long as the analysis.
func (f *Frame) timeColumns(ctx context.Context, names []string) ([]*Column, error) {
	if len(names) == 1 {
		if c, err := f.marked(ctx, names[0]); c != nil || err != nil {
			return []*Column{c}, err
		}
	}
	return f.Columns(ctx, names...)
}

// marked returns nil unless the column is text with marks among its first rows, and plain numbers otherwise.
func (f *Frame) marked(ctx context.Context, name string) (*Column, error) {
	if f.readMarked == nil {
		return nil, nil
	}
	f.mutex.Lock()
	c, known := f.markedColumns[name]
	f.mutex.Unlock()
	if known {
		return c, nil
	}
	if first, err := f.glimpse(ctx, name); err != nil || !hasBounds(first) {
		return nil, err
	}
	c, err := f.readMarked(ctx, f.places[name])
	if err != nil {
		return nil, named(f.name, err)
	}
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.markedColumns[name] = c
	return c, nil
}

// loadMarked takes the time as numbers and bounds if no other role needs it as text. It returns the names still to load.
func (s *selection) loadMarked(ctx context.Context, others []string) ([]string, error) {
	times := s.roles.Time
	isTime := func(name string) bool {
		place, err := s.frame.place(name)
		return err == nil && s.frame.names[place] == times[0]
	}
	if len(times) == 1 && !s.roles.hasCounts() && !slices.ContainsFunc(others, isTime) {
		if c, err := s.frame.marked(ctx, times[0]); c != nil || err != nil {
			s.columns[times[0]] = c
			return others, err
		}
	}
	return slices.Concat(times, others), nil
}
