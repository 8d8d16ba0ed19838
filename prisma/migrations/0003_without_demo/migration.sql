-- Release 1 put its demo's tables into every database. They now come from the demo's own migration.
-- A table stays, and stays audited, if it has rows or if anything that stays depends on it.
do $$
declare
  bare_name text;
  full_name text;
  has_rows boolean;
begin
  -- Those that refer to others come first.
  foreach bare_name in array array[
    'campaigns', 'accounts', 'templates', 'chatbot_editors', 'chatbots', 'contacts', 'webhooks',
    'ivr_flows', 'ai_contexts', 'keyword_rules', 'chatbot_messages_settings', 'chatbot_agents_settings',
    'chatbot_hours_settings', 'chatbot_sla_settings', 'chatbot_ai_settings'
  ] loop
    full_name := format('"trailbook"."%s"', bare_name);
    continue when to_regclass(full_name) is null;
    execute format('lock table %s', full_name);
    execute format('select exists (select from %s)', full_name) into has_rows;
    continue when has_rows;
    begin
      execute format('drop table %s', full_name);
      execute format(
        'drop function if exists trailbook_audit.capture_update_%s',
        left(encode(sha256(convert_to(full_name, 'UTF8')), 'hex'), 16)
      );
      delete from trailbook_audit.audited_tables where name = full_name;
    exception when dependent_objects_still_exist then
      null;
    end;
  end loop;
end $$;
