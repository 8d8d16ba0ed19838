-- The application's own tables, as they were when it attached them.
set role shop_owner;
create schema billing;
create table public.customers (
  id integer primary key, name text not null, email text, door_code text, visits integer
);
create table public.orders (
  id integer primary key, shop_id text not null, title text not null,
  status text not null default 'paid', total_cents integer not null, extras jsonb
);
create table public.order_lines (
  shop_id text, order_id integer, sku text, quantity integer not null,
  primary key (shop_id, order_id, sku)
);
create table billing.payments (
  id integer, year integer, amount numeric not null, iban text, primary key (id, year)
) partition by list (year);
create table billing.payments_2025 partition of billing.payments for values in (2025);
create table billing.payments_2026 partition of billing.payments for values in (2026);
grant usage on schema billing to shop_app;
grant select, insert, update, delete on all tables in schema public, billing to shop_app;
