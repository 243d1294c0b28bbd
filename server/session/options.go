package session

import (
	"errors"
	"time"

	"github.com/ebresdb/ebresdb/server/charset"
	"github.com/ebresdb/ebresdb/server/settings"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

// options are the settings that the session itself obeys, in the form in which it reads them.
type options struct {
	encoding                                          charset.Encoding
	hideNotices, hideWarnings                         bool
	statementTimeout, idleTimeout, idleInBlockTimeout time.Duration
	maintenanceMem                                    int
	defaults                                          modes
}

// modes are a transaction's characteristics.
type modes struct {
	isolation            string
	readOnly, deferrable bool
}

func (m modes) level() txn.Isolation {
	switch m.isolation {
	case "serializable":
		return txn.Serializable
	case "repeatable read":
		return txn.RepeatableRead
	}
	return txn.ReadCommitted
}

func (s *Session) bindSettings(loginRole string) error {
	s.settings = s.cluster.Settings.NewSession(s.isSuperuser)
	s.catalog.CheckSetting = s.settings.Check
	s.catalog.OnTerminate(func() { s.terminate(errShutdown) })
	var err error
	for name, obey := range s.followers() {
		err = errors.Join(err, s.settings.Bind(name, settings.Binding{Set: func(value string) error { obey(value); return nil }}))
	}
	for name, binding := range map[string]settings.Binding{
		"TimeZone":               {Set: s.setZone},
		"role":                   {Set: s.setRole},
		"session_authorization":  {Set: s.catalog.SetSessionUser},
		"is_superuser":           {Get: func() string { return onOff(s.isSuperuser()) }},
		"transaction_isolation":  {Get: func() string { return s.modes.isolation }, Set: s.setIsolation},
		"transaction_read_only":  {Get: func() string { return onOff(s.modes.readOnly) }, Set: s.setReadOnly},
		"transaction_deferrable": {Get: func() string { return onOff(s.modes.deferrable) }, Set: s.setDeferrable},
	} {
		err = errors.Join(err, s.settings.Bind(name, binding))
	}
	return errors.Join(err, s.settings.SetText("session_authorization", loginRole, settings.Initial))
}

// followers are the bindings that refuse no value.
func (s *Session) followers() map[string]func(string) {
	o := &s.options
	duration := func(to *time.Duration) func(string) { return func(v string) { *to = settings.Duration(v) } }
	kilobytes := func(to *int) func(string) { return func(v string) { *to = int(settings.Number(v)) << 10 } }
	flag := func(to *bool) func(string) { return func(v string) { *to = v == "on" } }
	return map[string]func(string){
		"statement_timeout":                   duration(&o.statementTimeout),
		"lock_timeout":                        duration(&s.tx.LockTimeout),
		"idle_session_timeout":                duration(&o.idleTimeout),
		"idle_in_transaction_session_timeout": duration(&o.idleInBlockTimeout),
		"work_mem":                            kilobytes(&s.exec.WorkMem),
		"maintenance_work_mem":                kilobytes(&o.maintenanceMem),
		"default_transaction_read_only":       flag(&o.defaults.readOnly),
		"default_transaction_deferrable":      flag(&o.defaults.deferrable),
		"default_transaction_isolation":       func(v string) { o.defaults.isolation = v },
		"buffer_hints":                        func(v string) { s.tx.Buffers.SetHints(v == "on") },
		"extra_float_digits":                  func(v string) { s.env.SetExtraFloatDigits(int(settings.Number(v))) },
		"search_path":                         func(v string) { s.catalog.SetSearchPath(settings.SplitNames(v)) },
		"client_min_messages":                 func(v string) { o.hideNotices, o.hideWarnings = v == "warning" || v == "error", v == "error" },
		"client_encoding":                     s.setEncoding,
		"application_name":                    s.setApplication,
	}
}

func onOff(on bool) string {
	if on {
		return "on"
	}
	return "off"
}

func (s *Session) isSuperuser() bool { return s.catalog.User().Superuser }

func (s *Session) setEncoding(name string) {
	s.options.encoding, _ = charset.Lookup(name)
	s.dropCachedPlans() // they are found by the client's own bytes
}

func (s *Session) setApplication(name string) {
	s.activity.mu.Lock()
	defer s.activity.mu.Unlock()
	s.activity.application = name
}

func (s *Session) setZone(name string) (err error) {
	zone, err := types.LoadZone(name)
	if err == nil {
		s.env.Location = zone
		s.dropCachedPlans() // their literals were read in the old zone
	}
	return err
}

func (s *Session) setRole(name string) error {
	if name == "none" {
		name = ""
	}
	return s.catalog.SetRole(name)
}

func (s *Session) setIsolation(level string) error {
	switch {
	case level == s.modes.isolation:
		return nil
	case s.tx.HasSnapshot():
		return tooLate("SET TRANSACTION ISOLATION LEVEL must be called before any query")
	case len(s.savepoints) > 0:
		return tooLate("SET TRANSACTION ISOLATION LEVEL must not be called in a subtransaction")
	}
	s.modes.isolation = level
	return s.tx.SetIsolation(s.modes.level())
}

func (s *Session) setReadOnly(value string) error {
	switch {
	case value == "on" || !s.modes.readOnly:
	case len(s.savepoints) > 0:
		return tooLate("cannot set transaction read-write mode inside a read-only transaction")
	case s.tx.HasSnapshot():
		return tooLate("transaction read-write mode must be set before any query")
	}
	s.modes.readOnly, s.tx.ReadOnly = value == "on", value == "on"
	return nil
}

func (s *Session) setDeferrable(value string) error {
	if s.tx.HasSnapshot() || len(s.savepoints) > 0 {
		return tooLate("SET TRANSACTION [NOT] DEFERRABLE must be called before any query, outside a subtransaction")
	}
	s.modes.deferrable, s.tx.Deferrable = value == "on", value == "on"
	return nil
}

func tooLate(message string) error { return sqlerr.New(sqlerr.ActiveSQLTransaction, "%s", message) }
