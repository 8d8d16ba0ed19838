create role trailbook_owner login createrole password 'secret-1';
grant create on database shop to trailbook_owner;
grant shop_owner to trailbook_owner;

create role shop_app login password 'secret-2';
grant select, insert, update, delete on all tables in schema public to shop_app;
grant usage on all sequences in schema public to shop_app;
