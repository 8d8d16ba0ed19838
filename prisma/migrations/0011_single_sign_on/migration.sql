alter table trailbook.users
  add column sso_issuer text,
  add column sso_subject text,
  add constraint users_sso_check check ((sso_issuer is null) = (sso_subject is null));

create unique index users_sso_issuer_sso_subject_key on trailbook.users (sso_issuer, sso_subject);

-- Single sign-on finds invitations by email, in every organization.
create index invites_email_idx on trailbook.invites (email);

create table trailbook.sign_in_links (
  user_id uuid primary key references trailbook.users (id) on delete cascade on update cascade,
  token_hash text not null,
  expires_at timestamptz(3) not null,
  used_at timestamptz(3)
);

create unique index sign_in_links_token_hash_key on trailbook.sign_in_links (token_hash);
