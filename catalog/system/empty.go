package system

// These relations are always empty, so that the clients that query them work. Most describe features that
// ebresdb lacks. Those of aggregates, casts, operators and their classes could list only built-in ones.
func init() {
	none := fixed()
	table(2600, "pg_aggregate", `aggfnoid regproc, aggkind char, aggnumdirectargs int2, aggtransfn regproc,
		aggfinalfn regproc, aggcombinefn regproc, aggserialfn regproc, aggdeserialfn regproc, aggmtransfn regproc,
		aggminvtransfn regproc, aggmfinalfn regproc, aggfinalextra bool, aggmfinalextra bool, aggfinalmodify char,
		aggmfinalmodify char, aggsortop oid, aggtranstype oid, aggtransspace int4, aggmtranstype oid, aggmtransspace int4,
		agginitval text, aggminitval text`, none)
	table(2602, "pg_amop", `oid oid, amopfamily oid, amoplefttype oid, amoprighttype oid, amopstrategy int2,
		amoppurpose char, amopopr oid, amopmethod oid, amopsortfamily oid`, none)
	table(2603, "pg_amproc", `oid oid, amprocfamily oid, amproclefttype oid, amprocrighttype oid, amprocnum int2,
		amproc regproc`, none)
	table(2605, "pg_cast", `oid oid, castsource oid, casttarget oid, castfunc oid, castcontext char, castmethod char`, none)
	table(2607, "pg_conversion", `oid oid, conname name, connamespace oid, conowner oid, conforencoding int4,
		contoencoding int4, conproc regproc, condefault bool`, none)
	table(826, "pg_default_acl", `oid oid, defaclrole oid, defaclnamespace oid, defaclobjtype char, defaclacl _aclitem`, none)
	table(3466, "pg_event_trigger", `oid oid, evtname name, evtevent name, evtowner oid, evtfoid oid, evtenabled char,
		evttags _text`, none)
	table(3079, "pg_extension", `oid oid, extname name, extowner oid, extnamespace oid, extrelocatable bool,
		extversion text, extconfig _oid, extcondition _text`, none)
	table(2328, "pg_foreign_data_wrapper", `oid oid, fdwname name, fdwowner oid, fdwhandler oid, fdwvalidator oid,
		fdwacl _aclitem, fdwoptions _text`, none)
	table(1417, "pg_foreign_server", `oid oid, srvname name, srvowner oid, srvfdw oid, srvtype text, srvversion text,
		srvacl _aclitem, srvoptions _text`, none)
	table(3118, "pg_foreign_table", `ftrelid oid, ftserver oid, ftoptions _text`, none)
	table(2611, "pg_inherits", `inhrelid oid, inhparent oid, inhseqno int4, inhdetachpending bool`, none)
	table(2613, "pg_largeobject", `loid oid, pageno int4, data bytea`, none)
	table(2995, "pg_largeobject_metadata", `oid oid, lomowner oid, lomacl _aclitem`, none)
	table(2616, "pg_opclass", `oid oid, opcmethod oid, opcname name, opcnamespace oid, opcowner oid, opcfamily oid,
		opcintype oid, opcdefault bool, opckeytype oid`, none)
	table(2617, "pg_operator", `oid oid, oprname name, oprnamespace oid, oprowner oid, oprkind char, oprcanmerge bool,
		oprcanhash bool, oprleft oid, oprright oid, oprresult oid, oprcom oid, oprnegate oid, oprcode regproc,
		oprrest regproc, oprjoin regproc`, none)
	table(2753, "pg_opfamily", `oid oid, opfmethod oid, opfname name, opfnamespace oid, opfowner oid`, none)
	table(6243, "pg_parameter_acl", `oid oid, parname text, paracl _aclitem`, none)
	table(3350, "pg_partitioned_table", `partrelid oid, partstrat char, partnatts int2, partdefid oid,
		partattrs int2vector, partclass oidvector, partcollation oidvector, partexprs pg_node_tree`, none)
	table(3256, "pg_policy", `oid oid, polname name, polrelid oid, polcmd char, polpermissive bool, polroles _oid,
		polqual pg_node_tree, polwithcheck pg_node_tree`, none)
	table(6104, "pg_publication", `oid oid, pubname name, pubowner oid, puballtables bool, pubinsert bool, pubupdate bool,
		pubdelete bool, pubtruncate bool, pubviaroot bool`, none)
	table(6237, "pg_publication_namespace", `oid oid, pnpubid oid, pnnspid oid`, none)
	table(6106, "pg_publication_rel", `oid oid, prpubid oid, prrelid oid, prqual pg_node_tree, prattrs int2vector`, none)
	table(3541, "pg_range", `rngtypid oid, rngsubtype oid, rngmultitypid oid, rngcollation oid, rngsubopc oid,
		rngcanonical regproc, rngsubdiff regproc`, none)
	table(3596, "pg_seclabel", `objoid oid, classoid oid, objsubid int4, provider text, label text`, none)
	table(1214, "pg_shdepend", `dbid oid, classid oid, objid oid, objsubid int4, refclassid oid, refobjid oid,
		deptype char`, none)
	table(3592, "pg_shseclabel", `objoid oid, classoid oid, provider text, label text`, none)
	table(3381, "pg_statistic_ext", `oid oid, stxrelid oid, stxname name, stxnamespace oid, stxowner oid,
		stxstattarget int4, stxkeys int2vector, stxkind _char, stxexprs pg_node_tree`, none)
	table(6100, "pg_subscription", `oid oid, subdbid oid, subskiplsn text, subname name, subowner oid, subenabled bool,
		subbinary bool, substream bool, subtwophasestate char, subdisableonerr bool, subconninfo text, subslotname name,
		subsynccommit text, subpublications _text`, none)
	table(3576, "pg_transform", `oid oid, trftype oid, trflang oid, trffromsql regproc, trftosql regproc`, none)
	table(2620, "pg_trigger", `oid oid, tgrelid oid, tgparentid oid, tgname name, tgfoid oid, tgtype int2, tgenabled char,
		tgisinternal bool, tgconstrrelid oid, tgconstrindid oid, tgconstraint oid, tgdeferrable bool, tginitdeferred bool,
		tgnargs int2, tgattr int2vector, tgargs bytea, tgqual pg_node_tree, tgoldtable name, tgnewtable name`, none)
	table(3602, "pg_ts_config", `oid oid, cfgname name, cfgnamespace oid, cfgowner oid, cfgparser oid`, none)
	table(3600, "pg_ts_dict", `oid oid, dictname name, dictnamespace oid, dictowner oid, dicttemplate oid,
		dictinitoption text`, none)
	table(3601, "pg_ts_parser", `oid oid, prsname name, prsnamespace oid, prsstart regproc, prstoken regproc,
		prsend regproc, prsheadline regproc, prslextype regproc`, none)
	table(3764, "pg_ts_template", `oid oid, tmplname name, tmplnamespace oid, tmplinit regproc, tmpllexize regproc`, none)
	table(1418, "pg_user_mapping", `oid oid, umuser oid, umserver oid, umoptions _text`, none)
	view("pg_matviews", `schemaname name, matviewname name, matviewowner name, tablespace name, hasindexes bool,
		ispopulated bool, definition text`, none)
	view("pg_policies", `schemaname name, tablename name, policyname name, permissive text, roles _name, cmd text,
		qual text, with_check text`, none)
	view("pg_rules", `schemaname name, tablename name, rulename name, definition text`, none)
	view("pg_seclabels", `objoid oid, classoid oid, objsubid int4, objtype text, objnamespace oid, objname text,
		provider text, label text`, none)
}
