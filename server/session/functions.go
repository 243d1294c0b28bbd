package session

import (
	"github.com/ebresdb/ebresdb/server/settings"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

func init() {
	text, pid := []*types.Type{types.Text}, []*types.Type{types.Int4}
	setConfig := function("set_config", []*types.Type{types.Text, types.Text, types.Bool}, types.Text, builtin.Volatile, (*Session).setConfig)
	setConfig.Strict = false
	builtin.Register(
		setConfig,
		function("current_setting", text, types.Text, builtin.Stable, (*Session).currentSetting),
		function("current_setting", append(text, types.Bool), types.Text, builtin.Stable, (*Session).currentSetting),
		function("pg_cancel_backend", pid, types.Bool, builtin.Volatile, signal((*Session).cancel)),
		function("pg_terminate_backend", pid, types.Bool, builtin.Volatile, signal(func(s *Session) { s.terminate(errShutdown) })),
		property("pg_backend_pid", types.Int4, func(s *Session) types.Value { return types.NewInt(int64(s.pid)) }),
		property("pg_postmaster_start_time", types.TimestampTZ, func(s *Session) types.Value { return types.NewTimestamp(s.cluster.Started) }),
		property("pg_is_in_recovery", types.Bool, func(*Session) types.Value { return types.NewBool(false) }), // nobody connects before it ends
		property("pg_client_encoding", types.Name, func(s *Session) types.Value { return types.NewText(s.options.encoding.String()) }),
		property("current_query", types.Text, func(s *Session) types.Value { return types.NewText(s.source) }),
	)
}

type method func(s *Session, args []types.Value) (types.Value, error)

// hostOf fails where the engine runs without a server, as in a check of a stopped database.
func hostOf(env *types.Env) (*Session, error) {
	if s, ok := env.Host.(*Session); ok {
		return s, nil
	}
	return nil, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "this needs a running server")
}

func function(name string, args []*types.Type, result *types.Type, volatility builtin.Volatility, call method) *builtin.Func {
	return &builtin.Func{Name: name, Args: args, Result: result, Strict: true, Volatility: volatility,
		Call: func(env *types.Env, args []types.Value) (types.Value, error) {
			s, err := hostOf(env)
			if err != nil {
				return types.Null, err
			}
			return call(s, args)
		}}
}

func property(name string, result *types.Type, get func(*Session) types.Value) *builtin.Func {
	return function(name, nil, result, builtin.Stable, func(s *Session, _ []types.Value) (types.Value, error) { return get(s), nil })
}

func (s *Session) currentSetting(args []types.Value) (types.Value, error) {
	value, err := s.showSetting(args[0].Text())
	if missingOK := len(args) > 1 && args[1].Bool(); missingOK {
		return value, nil
	}
	return value, err
}

func (s *Session) setConfig(args []types.Value) (types.Value, error) {
	if args[0].IsNull() {
		return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "SET requires parameter name")
	}
	name, lifetime := args[0].Clone().Text(), settings.UntilChanged
	if args[2].Bool() {
		lifetime = settings.Local
	}
	err := s.leaveRoleFor(name, lifetime)
	switch {
	case err != nil:
	case args[1].IsNull():
		err = s.settings.Set(name, nil, lifetime)
	default:
		err = s.settings.SetText(name, args[1].Clone().Text(), lifetime)
	}
	if err != nil {
		return types.Null, err
	}
	return s.showSetting(name)
}

// signal makes a function that acts on another session of a role that the caller can act as.
func signal(act func(*Session)) method {
	return func(s *Session, args []types.Value) (types.Value, error) {
		var seen status
		target := s.cluster.find(int32(args[0].Int()))
		if target != nil {
			seen = target.observe()
		}
		if seen.user == nil {
			s.warn(sqlerr.Warning, "PID %d is not a backend process", args[0].Int())
			return types.NewBool(false), nil
		}
		if !s.isSuperuser() && (seen.user.Superuser || !s.oversees(seen)) {
			return types.Null, sqlerr.New(sqlerr.InsufficientPrivilege, "must be a superuser, or a member of the role whose session is being signalled")
		}
		act(target)
		return types.NewBool(true), s.tx.Interrupted()
	}
}

func (s *Session) oversees(other status) bool {
	return s.isSuperuser() || s.catalog.ActsAs(s.catalog.User().OID, other.user.OID)
}
