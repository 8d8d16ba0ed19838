create table customers (
  id serial primary key,
  name text not null
);

create table orders (
  id serial primary key,
  shop_id integer not null,
  customer_id integer references customers on delete cascade,
  name text not null,
  status text not null default 'paid',
  total_cents integer not null default 0,
  payment_token text
);

-- Named as Prisma names tables by default, and like Trailbook's own types.
create table "Organization" (id serial primary key, name text not null);
create table "User" (id serial primary key, name text not null);
create table "Account" (id serial primary key, name text not null);
create table "Team" (id serial primary key, name text not null);
create table "Contact" (id serial primary key, name text not null);
