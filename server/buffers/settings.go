// Package buffers puts the buffer pool within reach of SQL: it binds the buffer_* settings, and importing
// it registers the views and functions that show and reset the pool.
//
// It is part of the engine's inside, not of the offered Go API.
package buffers

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/poolsize"
	"github.com/ebresdb/ebresdb/server/settings"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/storage"
)

// Bind makes the store obey the buffer_* settings.
func Bind(all *settings.Server, store *storage.Store) error {
	pool := store.Pool()
	for _, setting := range []struct {
		name string
		set  func(string) error
		get  func() string
	}{
		{"buffer_policy", func(v string) error { return setPolicy(pool, v) }, func() string { return pool.Policy().String() }},
		{"buffer_pool_size", func(v string) error { return resize(pool, v) }, nil},
		{"buffer_read_cost", setCost(pool, func(c *policy.Costs) *float64 { return &c.Read }), nil},
		{"buffer_write_cost", setCost(pool, func(c *policy.Costs) *float64 { return &c.Write }), nil},
		{"buffer_shadow_sampling", func(v string) error { return pool.SetShadowSampling(settings.Number(v)) }, nil},
		{"buffer_shadow", pool.SetShadows, pool.Shadows},
		{"buffer_trace", store.SetTrace, store.Trace},
	} {
		set := func(value string) error { return blame(setting.name, setting.set(value)) }
		if err := all.Bind(setting.name, settings.Binding{Set: set, Get: setting.get}); err != nil {
			return err
		}
	}
	return all.Bind("shared_buffers", settings.Binding{Get: func() string { return strconv.Itoa(pool.Frames() * bufmgr.PageSize >> 10) }})
}

// blame takes an error that has no code yet for a fault in the value.
func blame(name string, err error) error {
	if err == nil || errors.As(err, new(*sqlerr.Error)) {
		return err
	}
	return sqlerr.New(sqlerr.InvalidParameterValue, "invalid value for parameter %q: %w", name, err)
}

// ParsePolicy returns a policy that can run in a server.
func ParsePolicy(text string) (policy.Choice, error) {
	choice, err := policy.Parse(text)
	if err == nil && choice.Spec().Offline {
		err = fmt.Errorf("%s needs to know the future, so it runs only in the simulator", choice.Spec().Name)
	}
	return choice, err
}

// ParseSize returns the frames of a pool that can run in a server.
func ParseSize(text string) (int, error) {
	frames, err := poolsize.Frames(text)
	if err == nil && frames < bufmgr.MinFrames {
		err = fmt.Errorf("a pool needs at least %d pages", bufmgr.MinFrames)
	}
	return frames, err
}

func setPolicy(pool *bufmgr.Pool, text string) error {
	choice, err := ParsePolicy(text)
	if err != nil {
		return err
	}
	return pool.SetPolicy(choice)
}

func resize(pool *bufmgr.Pool, text string) error {
	frames, err := ParseSize(text)
	if err != nil || frames == pool.Frames() {
		return err
	}
	return pool.Resize(frames)
}

func setCost(pool *bufmgr.Pool, field func(*policy.Costs) *float64) func(string) error {
	return func(value string) error {
		costs := pool.Costs()
		if *field(&costs) = settings.Number(value); costs == pool.Costs() {
			return nil
		}
		return pool.SetCosts(costs)
	}
}
