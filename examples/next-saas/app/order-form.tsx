import type { ReactNode } from "react";
import type { Order } from "../generated/client";

interface OrderFormProps {
  order?: Order;
  action(form: FormData): Promise<void>;
}

export function OrderForm({ order, action }: OrderFormProps): ReactNode {
  return (
    <form action={action} className="order">
      <label>
        Name <input name="name" defaultValue={order?.name} required maxLength={200} />
      </label>
      <label>
        Quantity{" "}
        <input
          name="quantity"
          type="number"
          defaultValue={order?.quantity ?? 1}
          required
          min={1}
          max={9999}
        />
      </label>
      <button>{order ? "Save" : "Add order"}</button>
    </form>
  );
}
